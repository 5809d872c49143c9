"""Cases drawn from the stochastic renewal model, in NumPy alone."""

from collections.abc import Mapping

import numpy as np
from scipy.special import ndtr, ndtri

from modelling.inference.delays import delayed
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.banholzer.settings import BanholzerSettings
from modelling.inference.problems import day_problems, refuse, share_problems
from modelling.inference.simulating import draw_counts, pool, renewed, true_shares

# The priors on these are too vague to draw from. The first two are shares of a prior's scale.
TYPICAL_NOISE = 0.3
TYPICAL_SPREAD = 0.1
TYPICAL_GROWTH = 3000  # From a region's seed to its peak.
CANDIDATE_R0 = np.geomspace(0.5, 30, 60)


def simulate(
    matrix: FeatureMatrix, effects: Mapping[str, float], settings: BanholzerSettings, seed: int
) -> FeatureMatrix:
    """Draw cases on the matrix's NPI timelines, keeping its masks.

    `effects` holds per cent reductions in new infections. R0 is whatever gives the median region
    an epidemic of typical size.
    """
    theta = true_shares(matrix, effects)
    refuse([*day_problems(matrix, same_days=False), *share_problems(matrix)])
    random = np.random.default_rng(seed)
    transmission, (days, regions) = settings.transmission, matrix.shape
    seeds = np.outer(settings.seeding.profile(), random.exponential(settings.seeding.mean, regions))
    generation = settings.delays.generation_weights(len(seeds) + days)

    left = np.prod(1 - theta * matrix.feature_grid(), axis=-1) * matrix.has_row
    r0 = _typical_r0(left, seeds, generation)
    r = left * r0 * random.lognormal(0, TYPICAL_SPREAD * transmission.spread_scale, regions)

    infections = np.concatenate([seeds, np.zeros_like(r)])
    for day, today in enumerate(r, start=len(seeds)):
        mean = np.maximum(today * pool(infections[:day], generation), 1e-12)
        sd = np.sqrt(mean + (TYPICAL_NOISE * transmission.noise_scale * mean) ** 2)
        infections[day] = mean + sd * ndtri(random.uniform(ndtr(-mean / sd), 1))

    report = settings.delays.central_report_weights(len(infections))
    dispersion = (TYPICAL_NOISE * settings.observation.noise_scale) ** -2
    cases = draw_counts(delayed(infections, report)[-days:], dispersion, random)
    return matrix.with_counts({"cases": cases})


def _typical_r0(left: np.ndarray, seeds: np.ndarray, generation: np.ndarray) -> float:
    def misfit(r0: float) -> float:
        growth = renewed(r0 * left, seeds, generation).max(axis=0) / seeds[-1]
        return abs(np.log(np.median(growth) / TYPICAL_GROWTH))

    return min(CANDIDATE_R0, key=misfit)
