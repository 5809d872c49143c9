"""The hierarchical model's entry in the catalogue."""

import numpy as np

from modelling.inference.description import ModelInfo, PriorCurve, Published
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.brauner.noise import noisy_days
from modelling.inference.models.brauner.settings import SCALE_FREEDOM, BraunerSettings
from modelling.inference.prior_curves import (
    delay_curve,
    density_curve,
    effect_curve,
    half_t_curve,
    normal_curve,
    shifted_gamma_curve,
)
from modelling.inference.problems import (
    count_problems,
    day_problems,
    multiplier_problems,
    share_problems,
)
from modelling.inference.settings import SamplerSettings

PLOTTED_FEATURES = 8  # Two priors depend on the number of features; plots show the paper's.


def data_problems(matrix: FeatureMatrix, settings: BraunerSettings) -> list[str]:
    problems = [
        *day_problems(matrix),
        *count_problems(matrix, settings.observation.chosen),
        *multiplier_problems(matrix),
    ]
    if settings.structure.variant == "additive":
        problems += share_problems(matrix)
    if not problems and len(noisy_days(matrix, settings)) < 2:
        problems.append(
            f"The window's {matrix.shape[0]} days leave no room for growth noise. "
            "Lengthen the window, or leave fewer days without noise."
        )
    return problems


def priors(settings: BraunerSettings) -> list[PriorCurve]:
    delays = settings.delays
    curves = [
        _effect_curve(settings),
        normal_curve("r0_spread", "Spread of R0", "R0", 0, settings.r0.spread_scale),
        normal_curve(
            "dispersion", "Dispersion", "dispersion", 0, settings.observation.dispersion_scale
        ),
    ]
    if settings.structure.variant == "hierarchical":
        spread, noise = settings.effects.spread_scale, settings.noise.growth_scale
        curves += [
            half_t_curve("effect_spread", "Spread of an effect", "log R", SCALE_FREEDOM, spread),
            half_t_curve("noise_scale", "Growth noise", "daily growth", SCALE_FREEDOM, noise),
        ]
    if settings.structure.variant == "renewal":
        curves.append(delay_curve("generation", "Generation interval", settings.renewal_weights()))
    else:
        mean, sd = delays.priors("generation")
        curves += [
            normal_curve("generation_mean", "Generation interval: mean", "days", *mean),
            normal_curve("generation_sd", "Generation interval: sd", "days", *sd),
        ]
    return curves + [
        delay_curve(stream, f"Infection to reported {stream[:-1]}", delays.central_weights(stream))
        for stream in settings.observation.chosen
    ]


def _effect_curve(settings: BraunerSettings) -> PriorCurve:
    prior = settings.effects
    if settings.structure.variant == "additive":
        own = settings.structure.concentration

        def beta_shape(per_cent: np.ndarray) -> np.ndarray:
            share = per_cent / 100
            height = (own - 1) * np.log(share) + (PLOTTED_FEATURES * own - 1) * np.log1p(-share)
            return np.exp(height - height.max())

        axis = "reduction in R (%)"
        return density_curve("effect", "Effect of one NPI", axis, (0.1, 60), beta_shape)
    if prior.family == "shifted_gamma":
        return shifted_gamma_curve(*prior.gamma_shape_and_shift(PLOTTED_FEATURES))
    return effect_curve(prior.family, prior.scale, prior.asymmetry)


BRAUNER = ModelInfo(
    name="brauner",
    title="Hierarchical model of cases and deaths (Brauner et al. 2021)",
    suits="For a first wave in many countries, whose effects may differ.",
    citation=(
        "Brauner JM, Mindermann S, Sharma M, et al. Inferring the effectiveness of government "
        "interventions against COVID-19. Science 371, eabd9338 (2021)."
    ),
    package="modelling.inference.models.brauner",
    recipe="brauner",
    Settings=BraunerSettings,
    sampler=SamplerSettings(warmup=250, draws=750),
    data_problems=data_problems,
    priors=priors,
    interval_kind="prediction interval for a new region",
    published={
        "gatherings_1000": Published(22.6, 0.0, 40.2),
        "gatherings_100": Published(34.2, 12.2, 51.5),
        "gatherings_10": Published(41.8, 16.2, 59.7),
        "some_businesses": Published(17.5, -9.1, 40.6),
        "most_businesses": Published(26.6, -2.6, 48.8),
        "education": Published(37.9, 16.0, 54.0),
        "stay_at_home": Published(13, -5, 31),
        "all": Published(77, 67, 85),
    },
)
