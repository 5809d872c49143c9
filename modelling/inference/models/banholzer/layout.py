"""Regions may have windows of different lengths, so their grid is padded."""

import numpy as np

from modelling.inference.matrix import FeatureMatrix


def has_row(matrix: FeatureMatrix) -> np.ndarray:
    """[days, regions]: false on the padding after a region's last day."""
    present = np.zeros(matrix.shape, dtype=bool)
    present[matrix.cells] = True
    return present
