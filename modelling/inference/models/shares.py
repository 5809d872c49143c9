"""A check for models in which a feature is the share of its effect that applies."""

from modelling.inference.matrix import FeatureMatrix
from modelling.inference.problems import regions_of


def share_problems(matrix: FeatureMatrix) -> list[str]:
    return [
        f"{name} must lie between 0 and 1; it does not in {regions_of(matrix, outside)}. "
        "Give it a threshold or a scale in the recipe."
        for name in matrix.features
        if (outside := abs(matrix.column(name) - 0.5) > 0.5 + 1e-9).any()
    ]
