"""Which streams and days of a feature matrix the hierarchical model uses."""

import numpy as np

from modelling.inference.matrix import STREAMS, FeatureMatrix
from modelling.inference.models.brauner.settings import BraunerSettings

MULTIPLIERS = {"cases": "ascertainment", "deaths": "fatality"}


def fitted_streams(matrix: FeatureMatrix, settings: BraunerSettings) -> tuple[str, ...]:
    """The chosen streams that have counts."""
    return tuple(s for s in settings.observation.chosen if np.isfinite(matrix.column(s)).any())


def noisy_days(matrix: FeatureMatrix, settings: BraunerSettings) -> range:
    days, _ = matrix.shape
    if settings.structure.noise_is_on_r:
        return range(days)
    counted = np.any([np.isfinite(matrix.grid(stream)) for stream in STREAMS], axis=(0, 2))
    eve = max(int(counted.argmax()) - 1, 0)
    return range(min(settings.noise.quiet_first_days, eve), days - settings.noise.quiet_last_days)


def multiplier(matrix: FeatureMatrix, stream: str) -> np.ndarray:
    """The share of each day's infections that a stream reports, relative to other days."""
    return matrix.grid(MULTIPLIERS[stream], blank=1)
