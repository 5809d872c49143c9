"""The hierarchical model's priors, delays and structure. The defaults are the paper's."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator
from scipy.special import gammaln, softmax

from modelling.inference.delays import daily_weights, gamma_distribution
from modelling.inference.matrix import STREAMS
from modelling.inference.settings import Settings, setting

Variant = Literal["hierarchical", "fixed_effects", "noise_on_r", "renewal", "additive"]
Family = Literal["asymmetric_laplace", "normal", "half_normal", "shifted_gamma"]

SCALE_FREEDOM = 3  # Degrees of freedom of both half-Student-t priors.


class Effects(Settings):
    family: Family = setting(
        "asymmetric_laplace",
        "Shape",
        "The asymmetric Laplace favours small reductions; the half-normal rules out increases; "
        "the shifted gamma expects most NPIs to do nothing and a few to do much.",
    )
    scale: float = setting(
        0.1,
        "Scale",
        "Larger values allow larger effects on log R. Try 0.2 with the normal shapes.",
        ge=0.001,
        le=10,
    )
    asymmetry: float = setting(
        0.5,
        "Asymmetry",
        "For the asymmetric Laplace: the default gives an 80% chance of a reduction.",
        ge=0.1,
        le=10,
    )
    largest_increase: float = setting(
        1.05,
        "Largest joint increase",
        "For the shifted gamma: all NPIs together multiply R by at most this.",
        ge=1,
        le=10,
    )
    spread_scale: float = setting(
        0.04,
        "Variation between regions",
        "Prior scale of how much one NPI's effect on log R differs from region to region.",
        ge=0.001,
        le=1,
    )

    def gamma_shape_and_shift(self, features: int) -> tuple[float, float]:
        """The features share one unit of shape, and the largest increase, equally."""
        return 1 / features, float(np.log(self.largest_increase)) / features


class BasicReproduction(Settings):
    mean: float = setting(
        3.28, "Centre", "The typical region's R, were no NPI in force.", ge=0.5, le=20
    )
    spread_scale: float = setting(
        0.5, "Variation between regions", "Half-normal prior scale of R0's spread.", ge=0.01, le=10
    )


class Noise(Settings):
    growth_scale: float = setting(
        0.15,
        "Growth noise",
        "Prior scale of the daily noise in the growth rate, whose size the main model estimates.",
        ge=0.001,
        le=2,
    )
    fixed_growth: float = setting(
        0.2,
        "Fixed growth noise",
        "That noise's standard deviation in the fixed-effects and additive variants.",
        ge=0.001,
        le=2,
    )
    on_r: float = setting(
        0.8,
        "Noise on R",
        "Standard deviation of daily noise in log R, in the noise-on-R and renewal variants.",
        ge=0.001,
        le=2,
    )
    quiet_first_days: int = setting(
        30,
        "First days without growth noise",
        "The noise starts sooner if it must, on the day before the first count.",
        ge=0,
        le=1000,
    )
    quiet_last_days: int = setting(
        10,
        "Last days without growth noise",
        "Infections on these days have hardly begun to be reported.",
        ge=0,
        le=100,
    )


class Observation(Settings):
    streams: Literal["both", "cases", "deaths"] = setting(
        "both", "Counts used", "Each stream that is used gets an infection curve of its own."
    )
    dispersion_scale: float = setting(
        5,
        "Dispersion scale",
        "Half-normal prior scale of each stream's dispersion. Larger expects steadier reporting.",
        ge=0.1,
        le=1000,
    )
    initial_size_scale: float = setting(
        50,
        "Initial size",
        "Prior standard deviation of log infections as the window opens.",
        ge=0.1,
        le=100,
    )

    @property
    def chosen(self) -> tuple[str, ...]:
        return STREAMS if self.streams == "both" else (self.streams,)


def _centre(default: float, title: str, description: str) -> float:
    return setting(default, title, description, ge=0.5, le=100)


def _uncertainty(default: float, of: str) -> float:
    return setting(
        default, f"{of}, uncertainty", "The standard deviation of its prior.", ge=0.001, le=50
    )


class Delays(Settings):
    generation_mean: float = _centre(
        5.06, "Generation interval: mean", "Days between successive infections."
    )
    generation_mean_uncertainty: float = _uncertainty(0.3265, "Generation interval: mean")
    generation_sd: float = _centre(
        2.11, "Generation interval: sd", "How much that interval varies."
    )
    generation_sd_uncertainty: float = _uncertainty(0.5, "Generation interval: sd")
    case_mean: float = _centre(10.9283, "Case delay: mean", "Days from infection to a report.")
    case_mean_uncertainty: float = _uncertainty(0.93874, "Case delay: mean")
    case_dispersion: float = _centre(
        5.40659, "Case delay: dispersion", "Of a negative binomial: larger is more punctual."
    )
    case_dispersion_uncertainty: float = _uncertainty(0.26895, "Case delay: dispersion")
    case_last_lag: int = setting(
        31, "Longest case delay", "Later reports are left out, in days.", ge=2, le=200
    )
    death_mean: float = _centre(21.81965, "Death delay: mean", "Days from infection to a death.")
    death_mean_uncertainty: float = _uncertainty(1.00568, "Death delay: mean")
    death_dispersion: float = _centre(
        14.26238, "Death delay: dispersion", "Of a negative binomial: larger is more punctual."
    )
    death_dispersion_uncertainty: float = _uncertainty(5.17744, "Death delay: dispersion")
    death_last_lag: int = setting(
        47, "Longest death delay", "Later deaths are left out, in days.", ge=2, le=200
    )

    @model_validator(mode="after")
    def _lags_hold_the_means(self) -> Self:
        for stream in STREAMS:
            mean, _ = self.priors(stream)[0]
            if mean > self.last_lag(stream):
                raise ValueError(f"The longest delay of {stream} must be at least its mean")
        return self

    def priors(self, delay: str) -> np.ndarray:
        """Rows of (centre, sd) for the two parameters of `generation`, `cases` or `deaths`."""
        prefix = delay.removesuffix("s")
        names = (f"{prefix}_mean", f"{prefix}_{'sd' if delay == 'generation' else 'dispersion'}")
        return np.array([[getattr(self, n), getattr(self, f"{n}_uncertainty")] for n in names])

    def last_lag(self, stream: str) -> int:
        return self.case_last_lag if stream == "cases" else self.death_last_lag

    def central_weights(self, stream: str) -> np.ndarray:
        """A stream's daily weights at the centres of their priors."""
        mean, dispersion = self.priors(stream)[:, 0]
        lags = np.arange(self.last_lag(stream) + 1)
        odds = np.log(mean / (mean + dispersion))
        return softmax(gammaln(lags + dispersion) - gammaln(lags + 1) + lags * odds)


class Structure(Settings):
    variant: Variant = setting(
        "hierarchical",
        "Variant",
        "Only the hierarchical model lets effects differ by region. The others test its "
        "assumptions: noise on R in place of growth, a renewal equation, or effects that add up.",
    )
    concentration: float = setting(
        10,
        "Additive: concentration",
        "Larger values expect NPIs to remove more nearly equal shares of transmission.",
        ge=0.5,
        le=1000,
    )
    seeding_days: int = setting(
        7, "Renewal: seeding days", "Days of equal infections before the window.", ge=2, le=28
    )
    generation_last_lag: int = setting(
        28, "Renewal: longest generation interval", "In days.", ge=3, le=200
    )
    generation_one_day_late: bool = setting(
        True,
        "Renewal: weights one day late",
        "The authors' weights make the generation interval a day longer than its stated mean.",
    )

    @property
    def noise_is_on_r(self) -> bool:
        return self.variant in ("noise_on_r", "renewal")


class BraunerSettings(Settings):
    effects: Effects = setting(Effects(), "Effects", "The prior on each NPI's mean effect.")
    r0: BasicReproduction = setting(
        BasicReproduction(), "Basic reproduction number", "Regions vary around a fixed centre."
    )
    noise: Noise = setting(Noise(), "Unexplained change", "Daily noise, for all but the NPIs.")
    observation: Observation = setting(Observation(), "Reporting", "Counts and their noise.")
    delays: Delays = setting(Delays(), "Delays", "Each is estimated, from a normal prior.")
    structure: Structure = setting(Structure(), "Structure", "The paper's structural variants.")

    def renewal_weights(self) -> np.ndarray:
        """The renewal variant's fixed generation interval, from lag 0."""
        late = int(self.structure.generation_one_day_late)
        interval = gamma_distribution(self.delays.generation_mean, self.delays.generation_sd)
        return np.pad(daily_weights(interval, self.structure.generation_last_lag - late), (late, 0))

    @property
    def noise_scale(self) -> float:
        """The daily noise's standard deviation, or its prior's scale where it is estimated."""
        if self.structure.variant == "hierarchical":
            return self.noise.growth_scale
        return self.noise.on_r if self.structure.noise_is_on_r else self.noise.fixed_growth
