"""The days on which the hierarchical model has daily noise."""

import numpy as np

from modelling.inference.matrix import STREAMS, FeatureMatrix
from modelling.inference.models.brauner.settings import BraunerSettings


def noisy_days(matrix: FeatureMatrix, settings: BraunerSettings) -> range:
    days, _ = matrix.shape
    if settings.structure.noise_is_on_r:
        return range(days)
    counted = np.any([np.isfinite(matrix.grid(stream)) for stream in STREAMS], axis=(0, 2))
    eve = max(int(counted.argmax()) - 1, 0)
    return range(min(settings.noise.quiet_first_days, eve), days - settings.noise.quiet_last_days)
