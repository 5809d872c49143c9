"""Counts drawn from the hierarchical model and its variants, in NumPy alone."""

from collections.abc import Mapping

import numpy as np

from modelling.inference.delays import delayed
from modelling.inference.errors import FitError
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.brauner.noise import noisy_days
from modelling.inference.models.brauner.settings import BraunerSettings
from modelling.inference.problems import day_problems, refuse
from modelling.inference.simulating import draw_counts, renewed, true_shares

# The priors on these are too vague to draw from. The first two are shares of a prior's scale.
TYPICAL_SPREAD = 0.7
TYPICAL_DISPERSION = 1.5
TYPICAL_PEAK = {"cases": 5000, "deaths": 500}


def simulate(
    matrix: FeatureMatrix, effects: Mapping[str, float], settings: BraunerSettings, seed: int
) -> FeatureMatrix:
    """Draw counts on the matrix's NPI timelines, keeping its masks.

    `effects` holds mean per cent reductions in R. Delays sit at the centres of their priors, and
    each curve's initial size is whatever makes its unmasked counts peak at a typical height.
    """
    shares = true_shares(matrix, effects)
    refuse(day_problems(matrix))
    random = np.random.default_rng(seed)
    log_r = _log_r(matrix, shares, settings, random)
    dispersion = TYPICAL_DISPERSION * settings.observation.dispersion_scale
    counts = {}
    for stream, peak in TYPICAL_PEAK.items():
        infections = _infections(log_r, noisy_days(matrix, settings), settings, random)
        reported = infections * matrix.multiplier(stream)
        mean = delayed(reported, settings.delays.central_weights(stream))
        shown = np.isfinite(matrix.grid(stream)) | np.isfinite(matrix.grid(f"held_out_{stream}"))
        highest = mean.max(axis=0, where=shown | ~shown.any(axis=0), initial=0)
        counts[stream] = draw_counts(mean * peak / highest, dispersion, random)
    return matrix.with_counts(counts)


def _log_r(
    matrix: FeatureMatrix,
    shares: np.ndarray,
    settings: BraunerSettings,
    random: np.random.Generator,
) -> np.ndarray:
    features, variant = matrix.feature_grid(), settings.structure.variant
    spread = TYPICAL_SPREAD * settings.r0.spread_scale
    log_r0 = np.log(np.maximum(random.normal(settings.r0.mean, spread, len(matrix.regions)), 0.1))
    if variant == "additive":
        if shares.sum() >= 1 or (shares < 0).any():
            raise FitError("Additive effects must not be negative, and must sum to under 100%.")
        return log_r0 + np.log1p(-features @ shares)
    spread = TYPICAL_SPREAD * settings.effects.spread_scale if variant == "hierarchical" else 0
    regional = random.normal(-np.log1p(-shares), spread, features.shape[1:])
    return log_r0 - (features * regional).sum(axis=-1)


def _infections(
    log_r: np.ndarray, noisy: range, settings: BraunerSettings, random: np.random.Generator
) -> np.ndarray:
    """One stream's infections, up to a factor per region."""
    structure = settings.structure
    scale = settings.noise_scale * (TYPICAL_SPREAD if structure.variant == "hierarchical" else 1)
    noise = np.zeros_like(log_r)
    noise[noisy] = random.normal(0, scale, noise[noisy].shape)
    if structure.noise_is_on_r:
        log_r, noise = log_r + noise, 0 * noise
    if structure.variant == "renewal":
        seeds = np.ones((structure.seeding_days, log_r.shape[1]))
        return renewed(np.exp(log_r), seeds, settings.renewal_weights())[len(seeds) :]
    mean, sd = settings.delays.generation_mean, settings.delays.generation_sd
    growth = mean / sd**2 * np.expm1(log_r * (sd / mean) ** 2)
    log_infections = (growth + noise).cumsum(axis=0)
    return np.exp(log_infections - log_infections.max(axis=0))
