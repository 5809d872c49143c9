"""Counts drawn from the second-wave model, in NumPy alone."""

from collections.abc import Mapping

import numpy as np

from modelling.inference.delays import delayed
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.sharma.settings import SharmaSettings
from modelling.inference.problems import day_problems, refuse
from modelling.inference.simulating import draw_counts, renewed, true_shares

# The priors are too vague to draw a recognisable epidemic from, so these are typical values.
TYPICAL_SEED = 30
TYPICAL_FATALITY = 0.02
TYPICAL_STEP = 0.4  # As a share of the walk's prior scale.
TYPICAL_DISPERSION = 2  # As a multiple of its prior scale.

CANDIDATES = 50
PLAUSIBLE_INFECTIONS = (5, 50_000)


def simulate(
    matrix: FeatureMatrix, effects: Mapping[str, float], settings: SharmaSettings, seed: int
) -> FeatureMatrix:
    """Draw cases and deaths on the matrix's NPI timelines, keeping its masks.

    `effects` holds per cent reductions in R; a feature left out has none. The model has no herd
    immunity, so each region takes the first of several epidemics that stays at a plausible size.
    """
    beta = -np.log1p(-true_shares(matrix, effects))
    refuse(day_problems(matrix))
    random = np.random.default_rng(seed)
    days, regions = matrix.shape
    weights = settings.delays.weights()
    infections = _epidemics(matrix.feature_grid() @ beta, weights["generation"], settings, random)
    if settings.infections.noise:
        noise = random.normal(0, settings.infections.noise, (days, regions))
        infections[-days:] = np.logaddexp(0, infections[-days:] + noise)

    observation = settings.observation
    fatality = TYPICAL_FATALITY * random.lognormal(0, 0.3, regions)
    ratios = {
        "cases": 1,
        "deaths": np.clip(fatality, observation.fatality_minimum, observation.fatality_maximum),
    }
    dispersion = TYPICAL_DISPERSION * observation.dispersion_scale
    counts = {}
    for stream, ratio in ratios.items():
        reported = infections * matrix.multiplier(stream, settings.infections.seeding_days) * ratio
        counts[stream] = draw_counts(delayed(reported, weights[stream])[-days:], dispersion, random)
    return matrix.with_counts(counts)


def _epidemics(
    reduction: np.ndarray,
    generation: np.ndarray,
    settings: SharmaSettings,
    random: np.random.Generator,
) -> np.ndarray:
    """Infections before noise, as [seeding days + days, regions]."""
    days, regions = reduction.shape
    seeding_days, walk, r0 = settings.infections.seeding_days, settings.walk, settings.r0
    lowest, highest = np.log(PLAUSIBLE_INFECTIONS)
    best = np.zeros((seeding_days + days, regions))
    best_excess = np.full(regions, np.inf)
    for _ in range(CANDIDATES):
        steps = random.normal(0, TYPICAL_STEP * walk.scale, (walk.step_count(days), regions))
        levels = np.pad(steps.cumsum(axis=0), [(1, 0), (0, 0)])[walk.steps_taken(days)]
        basic = np.maximum(random.normal(r0.mean, r0.sd, regions), r0.minimum)
        r = basic * np.exp(levels - reduction)
        seed = TYPICAL_SEED * random.lognormal(0, 0.5, regions)
        infections = renewed(r, np.tile(seed, (seeding_days, 1)), generation)
        size = np.log(infections)
        excess = np.maximum(size.max(0) - highest, 0) + np.maximum(lowest - size.mean(0), 0)
        better = excess < best_excess
        best[:, better], best_excess[better] = infections[:, better], excess[better]
        if not best_excess.any():
            break
    return best
