"""The second-wave model's entry in the catalogue."""

import numpy as np

from modelling.inference.description import ModelInfo, PriorCurve, Published
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.sharma.settings import EffectPrior, SharmaSettings
from modelling.inference.problems import count_problems, day_problems, multiplier_problems
from modelling.inference.settings import SamplerSettings

DELAY_TITLES = {
    "generation": "Generation interval",
    "cases": "Infection to reported case",
    "deaths": "Infection to reported death",
}


def data_problems(matrix: FeatureMatrix, settings: SharmaSettings) -> list[str]:
    return [
        *day_problems(matrix),
        *count_problems(matrix, settings.observation.chosen),
        *multiplier_problems(matrix),
    ]


def priors(settings: SharmaSettings) -> list[PriorCurve]:
    r0 = settings.r0
    return [
        _effect_curve(settings.effects),
        _normal_curve("r0", "Basic reproduction number", "R0", r0.mean, r0.sd, r0.minimum),
        _normal_curve("walk_scale", "Size of the walk's steps", "log R", 0, settings.walk.scale, 0),
        _normal_curve(
            "dispersion", "Dispersion", "dispersion", 0, settings.observation.dispersion_scale, 0
        ),
        *(
            PriorCurve(name, DELAY_TITLES[name], "days", np.arange(len(weights)), weights, "delay")
            for name, weights in settings.delays.weights().items()
        ),
    ]


def _normal_curve(
    name: str, title: str, axis: str, mean: float, sd: float, minimum: float
) -> PriorCurve:
    x = np.linspace(max(minimum, mean - 4 * sd), mean + 4 * sd, 201)
    shape = np.exp(-0.5 * ((x - mean) / sd) ** 2)
    return PriorCurve(name, title, axis, x, shape / np.trapezoid(shape, x))


def _effect_curve(prior: EffectPrior) -> PriorCurve:
    side = np.linspace(0, 1, 151)
    if prior.family == "asymmetric_laplace":
        below, above = 7 * prior.scale * prior.asymmetry, 7 * prior.scale / prior.asymmetry
        shape = np.exp(-7 * side)
    else:
        below, above = 4 * prior.scale * (prior.family == "normal"), 4 * prior.scale
        shape = np.exp(-8 * side**2)
    beta, density = above * side, shape
    if below:
        beta, density = np.r_[-below * side[:0:-1], beta], np.r_[shape[:0:-1], shape]
    per_cent_density = density / np.trapezoid(density, beta) * np.exp(beta) / 100
    return PriorCurve(
        "effect",
        "Effect of one NPI",
        "reduction in R (%)",
        -100 * np.expm1(-beta),
        per_cent_density,
    )


SHARMA = ModelInfo(
    name="sharma",
    title="Renewal model of cases and deaths (Sharma et al. 2021)",
    citation=(
        "Sharma M, Mindermann S, Rogers-Smith C, et al. Understanding the effectiveness of "
        "government interventions against the resurgence of COVID-19 in Europe. "
        "Nature Communications 12, 5820 (2021)."
    ),
    package="modelling.inference.models.sharma",
    recipe="sharma",
    Settings=SharmaSettings,
    sampler=SamplerSettings(),
    data_problems=data_problems,
    priors=priors,
    published={
        "all": Published(66, 61, 69),
        "businesses": Published(35, 29, 41),
        "night_clubs": Published(12, 8, 17),
        "gastronomy": Published(12, 8, 17),
        "leisure": Published(3, -1, 10),
        "retail": Published(12, 7, 18),
        "gatherings_banned": Published(26, 18, 32),
        "education": Published(7, 4, 10),
        "curfew": Published(13, 6, 20),
        "strict_masks": Published(12, 7, 17),
        "lockdown": Published(52, 47, 56),
    },
)
