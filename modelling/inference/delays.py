"""Daily weights of fixed delays. Element k of a weight vector belongs to a lag of k days."""

from collections.abc import Callable

import numpy as np
from scipy.special import gammainc, gammaincinv

Distribution = Callable[[np.ndarray], np.ndarray]
QUADRATURE_POINTS = 2000


def gamma_distribution(mean: float, sd: float) -> Distribution:
    return lambda days: gammainc((mean / sd) ** 2, np.maximum(days, 0) * mean / sd**2)


def after_gamma(mean: float, sd: float, then: Distribution) -> Distribution:
    """The distribution function of a Gamma delay followed by an independent one."""
    shares = (np.arange(QUADRATURE_POINTS) + 0.5) / QUADRATURE_POINTS
    first = gammaincinv((mean / sd) ** 2, shares) * sd**2 / mean
    return lambda days: then(days[:, None] - first).mean(axis=1)


def daily_weights(distribution: Distribution, last_lag: int) -> np.ndarray:
    """Round to whole days, move lag 0 to lag 1, and rescale lags up to the last to sum to 1."""
    cumulative = distribution(np.arange(1, last_lag + 1) + 0.5)
    return np.diff(cumulative, prepend=[0, 0]) / cumulative[-1]


def delayed(series: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each column of [days, regions], spread over the days that follow."""
    return np.apply_along_axis(np.convolve, 0, series, weights)[: len(series)]
