"""The second-wave model's entry in the catalogue."""

from modelling.inference.description import ModelInfo, PriorCurve, Published
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.sharma.settings import SharmaSettings
from modelling.inference.prior_curves import delay_curve, effect_curve, normal_curve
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
    effects, r0, observation = settings.effects, settings.r0, settings.observation
    return [
        effect_curve(effects.family, effects.scale, effects.asymmetry),
        normal_curve("r0", "Basic reproduction number", "R0", r0.mean, r0.sd, r0.minimum),
        normal_curve("walk_sd", "Size of the walk's steps", "log R", 0, settings.walk.scale),
        normal_curve("dispersion", "Dispersion", "dispersion", 0, observation.dispersion_scale),
        *(
            delay_curve(name, DELAY_TITLES[name], weights)
            for name, weights in settings.delays.weights().items()
        ),
    ]


SHARMA = ModelInfo(
    name="sharma",
    title="Renewal model of cases and deaths (Sharma et al. 2021)",
    suits="Start here: it allows for changes in R that no NPI explains.",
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
