"""What the models' simulations have in common."""

from collections.abc import Mapping

import numpy as np

from modelling.inference.errors import FitError
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.problems import listed, refuse, table_problems, unknown_features

MOST_INFECTIONS = 1e12


def true_shares(matrix: FeatureMatrix, effects: Mapping[str, float]) -> np.ndarray:
    """Per cent reductions by name as shares in feature order; a feature left out has none."""
    refuse(table_problems(matrix) or unknown_features(matrix))
    if strays := [name for name in effects if name not in matrix.features]:
        raise FitError(f"The matrix has no feature called {listed(strays)}.")
    if not all(-np.inf < effect < 100 for effect in effects.values()):
        raise FitError("A true effect must be a reduction of less than 100%.")
    return np.array([effects.get(name, 0) for name in matrix.features]) / 100


def renewed(r: np.ndarray, seeds: np.ndarray, generation: np.ndarray) -> np.ndarray:
    """The seeds and the infections that follow them, as [seeding days + days, regions]."""
    infections = np.concatenate([seeds, np.zeros_like(r)])
    for day, today in enumerate(r, start=len(seeds)):
        infections[day] = np.clip(
            today * pool(infections[:day], generation), 1e-12, MOST_INFECTIONS
        )
    return infections


def pool(history: np.ndarray, generation: np.ndarray) -> np.ndarray:
    """The infectious pool on the day after `history` ends."""
    earlier = history[::-1][: len(generation) - 1]
    return generation[1 : len(earlier) + 1] @ earlier


def draw_counts(mean: np.ndarray, dispersion: float, random: np.random.Generator) -> np.ndarray:
    """Negative binomial counts."""
    return random.poisson(random.gamma(dispersion, np.minimum(mean, MOST_INFECTIONS) / dispersion))
