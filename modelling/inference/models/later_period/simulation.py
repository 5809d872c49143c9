"""Cases drawn from the event model, in NumPy alone."""

from collections.abc import Mapping

import numpy as np

from modelling.inference.delays import delayed
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.later_period.settings import LaterPeriodSettings
from modelling.inference.problems import day_problems, refuse
from modelling.inference.simulating import draw_counts, renewed, true_shares

# The priors on these are too vague to draw from. The first two are shares of a prior's scale.
TYPICAL_STEP = 0.4
TYPICAL_DISPERSION = 2
TYPICAL_SEED = 1000
TYPICAL_SPREAD = 0.05


def simulate(
    matrix: FeatureMatrix, effects: Mapping[str, float], settings: LaterPeriodSettings, seed: int
) -> FeatureMatrix:
    """Draw cases in which each event's step is exactly that of the features it switches.

    `effects` holds features' per cent reductions in R. Each region starts from an R that keeps
    its epidemic about level over the window.
    """
    fall = -np.log1p(-true_shares(matrix, effects))
    refuse(day_problems(matrix))
    random = np.random.default_rng(seed)
    (days, regions), walk, weights = matrix.shape, settings.walk, settings.delays.weights()
    steps = random.normal(0, TYPICAL_STEP * walk.scale, walk.step_count(days))
    log_r = np.r_[0, steps.cumsum()][walk.steps_taken(days), None] - matrix.feature_grid() @ fall
    log_r += random.normal(-log_r.mean(axis=0), TYPICAL_SPREAD)
    seeds = np.full((settings.infections.seeding_days, regions), float(TYPICAL_SEED))
    infections = renewed(np.exp(log_r), seeds, weights["generation"])
    dispersion = TYPICAL_DISPERSION * settings.observation.dispersion_scale
    cases = draw_counts(delayed(infections, weights["cases"])[-days:], dispersion, random)
    return matrix.with_counts({"cases": cases})
