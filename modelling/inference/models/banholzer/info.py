"""The stochastic renewal model's entry in the catalogue."""

import numpy as np

from modelling.inference.description import ModelInfo, PriorCurve, Published
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.banholzer.settings import RATE_SPREAD_FREEDOM, BanholzerSettings
from modelling.inference.prior_curves import delay_curve, density_curve, half_t_curve, normal_curve
from modelling.inference.problems import count_problems, day_problems, share_problems
from modelling.inference.settings import SamplerSettings


def data_problems(matrix: FeatureMatrix, settings: BanholzerSettings) -> list[str]:
    return [
        *day_problems(matrix, same_days=False),
        *count_problems(matrix, ["cases"]),
        *share_problems(matrix),
    ]


def priors(settings: BanholzerSettings) -> list[PriorCurve]:
    delays, transmission = settings.delays, settings.transmission
    tail = 100 * settings.effects.negative_sd
    shape, log_sd = delays.report_log_sd_shape, delays.report_log_sd
    return [
        density_curve(
            "effect",
            "Effect of one NPI",
            "reduction in new infections (%)",
            (-4 * tail, 100),
            lambda x: np.exp(-0.5 * (np.minimum(x, 0) / tail) ** 2),
        ),
        half_t_curve(
            "rate_spread", "Spread of R0", "log R0", RATE_SPREAD_FREEDOM, transmission.spread_scale
        ),
        normal_curve(
            "infection_noise", "Infection noise", "relative error", 0, transmission.noise_scale
        ),
        normal_curve(
            "report_noise", "Reporting noise", "relative error", 0, settings.observation.noise_scale
        ),
        normal_curve(
            "report_log_mean",
            "Reporting delay: log median",
            "log days",
            delays.report_log_mean,
            delays.report_log_mean_uncertainty,
            minimum=-np.inf,
        ),
        density_curve(
            "report_log_sd",
            "Reporting delay: spread",
            "log days",
            (0, 4 * log_sd),
            lambda x: (x / log_sd) ** (shape - 1) * np.exp(shape * (1 - x / log_sd)),
        ),
        delay_curve("generation", "Generation time", delays.generation_weights(21)),
        delay_curve("cases", "Infection to reported case", delays.central_report_weights(46)),
    ]


BANHOLZER = ModelInfo(
    name="banholzer",
    title="Stochastic renewal model of cases (Banholzer et al. 2021)",
    suits="For cases alone, and NPIs that cover part of a population.",
    citation=(
        "Banholzer N, van Weenen E, Lison A, et al. Estimating the effects of non-pharmaceutical "
        "interventions on the number of new infections with COVID-19 during the first epidemic "
        "wave. PLOS ONE 16(6), e0252827 (2021)."
    ),
    package="modelling.inference.models.banholzer",
    recipe="banholzer",
    Settings=BanholzerSettings,
    sampler=SamplerSettings(warmup=250, draws=750, target_acceptance=0.9),
    data_problems=data_problems,
    priors=priors,
    effect_kind="reduction in new infections",
    point_estimate="mean",
    published={
        "events": Published(37, 21, 50),
        "venues": Published(18, -4, 40),
        "schools": Published(17, -2, 36),
        "borders": Published(10, -2, 21),
        "gatherings": Published(9, -4, 23),
        "lockdown": Published(4, -6, 17),
        "homeoffice": Published(1, -8, 12),
        "all": Published(67, 64, 71),
    },
)
