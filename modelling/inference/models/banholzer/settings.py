"""The stochastic renewal model's priors and delays. The defaults are the paper's."""

import numpy as np
from scipy.special import ndtr

from modelling.inference.results import Combination
from modelling.inference.settings import Settings, setting

RATE_FREEDOM = 7
RATE_SPREAD_FREEDOM = 4


class Effects(Settings):
    negative_weight: float = setting(
        0.1,
        "Weight of increases",
        "The prior is flat from 0 to 100%, with a tail below. Weights of 0.1, 0.3 and 0.5 give "
        "chances of 5%, 18% and 33% that an NPI raises infections.",
        ge=0.01,
        le=0.9,
    )
    combination: Combination = setting(
        "multiplicative",
        "Reporting of groups",
        "Report a group as the product of what its NPIs leave, or as the sum of their effects. "
        "The fit is the same.",
    )

    @property
    def negative_sd(self) -> float:
        """The width of the tail below zero that makes the density continuous."""
        return self.negative_weight / ((1 - self.negative_weight) * float(np.sqrt(2 * np.pi)))


class Transmission(Settings):
    rate_scale: float = setting(
        10, "Scale of log R0", "Of a Student-t prior centred on R0 = 1.", ge=0.1, le=100
    )
    spread_scale: float = setting(
        1, "Variation between regions", "Prior scale of the spread of log R0.", ge=0.01, le=10
    )
    noise_scale: float = setting(
        1,
        "Infection noise",
        "Prior scale of the relative error by which infections miss their expected number.",
        ge=0.01,
        le=10,
    )


class Seeding(Settings):
    mean: float = setting(
        1,
        "Starting infections",
        "Prior mean of a region's infections on the eve of its first row.",
        ge=0.01,
        le=1e6,
    )
    earlier_days: int = setting(
        7, "Earlier days", "Days before that eve which also have infections.", ge=0, le=28
    )
    growth: float = setting(
        3.28 / 5.5, "Early growth", "The daily growth rate over those days.", ge=0, le=2
    )

    def profile(self) -> np.ndarray:
        """Infections on the earlier days and the eve, as shares of the eve's."""
        return np.exp(self.growth * np.arange(-self.earlier_days, 1))


class Observation(Settings):
    noise_scale: float = setting(
        1,
        "Reporting noise",
        "Prior scale of the relative error by which cases miss their expected number.",
        ge=0.01,
        le=10,
    )


class Delays(Settings):
    generation_shape: float = setting(
        3.2862, "Generation time: shape", "Of a Weibull: larger is more punctual.", ge=0.5, le=20
    )
    generation_scale: float = setting(
        6.1244, "Generation time: scale", "In days, a little above its mean.", ge=0.5, le=60
    )
    report_log_mean: float = setting(
        2.466497,
        "Reporting delay: log median",
        "Prior centre of the log of the median days from infection to a report.",
        ge=0,
        le=4.5,
    )
    report_log_mean_uncertainty: float = setting(
        0.5, "Reporting delay: uncertainty", "The standard deviation of that prior.", ge=0.001, le=2
    )
    report_log_sd: float = setting(
        0.446195,
        "Reporting delay: spread",
        "Prior mean of the standard deviation of the log delay.",
        ge=0.05,
        le=10,
    )
    report_log_sd_shape: float = setting(
        2,
        "Reporting delay: confidence in the spread",
        "The shape of that Gamma prior: larger holds it closer to its mean.",
        ge=1,
        le=1000,
    )

    def generation_weights(self, lags: int) -> np.ndarray:
        """Weights of lags 0 to `lags - 1`, not rescaled. Lag 1 takes lag 0's share."""
        edges = np.arange(1, lags) + 0.5
        passed = -np.expm1(-((edges / self.generation_scale) ** self.generation_shape))
        return np.diff(passed, prepend=[0, 0])

    def central_report_weights(self, lags: int) -> np.ndarray:
        """The reporting delay's weights at the centres of its priors."""
        log_edges = np.log(np.arange(lags) + 0.5)
        return np.diff(ndtr((log_edges - self.report_log_mean) / self.report_log_sd), prepend=0)


class BanholzerSettings(Settings):
    effects: Effects = setting(Effects(), "Effects", "One effect per NPI, common to all regions.")
    transmission: Transmission = setting(
        Transmission(), "Transmission", "How fast infections spread with no NPI in force."
    )
    seeding: Seeding = setting(Seeding(), "Seeding", "How each region's epidemic starts.")
    observation: Observation = setting(Observation(), "Reporting", "How noisy the counts are.")
    delays: Delays = setting(
        Delays(), "Delays", "A fixed generation time and an estimated log-normal reporting delay."
    )
