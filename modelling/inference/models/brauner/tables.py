"""The figures that Brauner et al. report beside their effects."""

import numpy as np

from modelling.inference.matrix import FeatureMatrix
from modelling.inference.results import Combination, Table, combine

JUST_BELOW_ONE = 0.999


def mean_effects(effects: np.ndarray, matrix: FeatureMatrix, combination: Combination) -> Table:
    """`effects` is [..., features], in per cent."""
    sets = {name: (name,) for name in matrix.features} | dict(matrix.groups)
    return Table(
        name="mean_effects",
        title="Mean effects over regions",
        columns=("Effect", "Median (%)", "Lower (%)", "Upper (%)"),
        rows=tuple(
            (name, *_median_and_ends(_joint(effects, members, matrix, combination), 1))
            for name, members in sets.items()
        ),
        note="95% credible intervals, which leave out how much an effect varies between regions.",
    )


def packages(
    effects: np.ndarray, matrix: FeatureMatrix, combination: Combination, r0: float
) -> Table:
    rows = []
    for name, members in ({"all": matrix.features} | dict(matrix.groups)).items():
        left = 1 - _joint(effects, members, matrix, combination) / 100
        rows.append((name, *_median_and_ends(r0 * left), *_median_and_ends(JUST_BELOW_ONE / left)))
    return Table(
        name="packages",
        title="What each package of NPIs would achieve",
        columns=(
            "Package",
            *("Resulting R", "Lower R", "Upper R"),
            *("Largest R0 controlled", "Lower R0", "Upper R0"),
        ),
        rows=tuple(rows),
        note=f"Medians and 95% intervals for a new region. The resulting R starts from {r0:g}.",
    )


def basic_reproduction(r0: np.ndarray, matrix: FeatureMatrix) -> Table:
    return Table(
        name="r0",
        title="Basic reproduction numbers",
        columns=("Region", "Median", "Lower", "Upper"),
        rows=tuple((name, *_median_and_ends(r0[..., k])) for k, name in enumerate(matrix.regions)),
        note=f"95% credible intervals. The mean over regions is {r0.mean():.2f}.",
    )


def _joint(
    effects: np.ndarray, members: tuple[str, ...], matrix: FeatureMatrix, combination: Combination
) -> np.ndarray:
    return combine(effects[..., [matrix.features.index(name) for name in members]], combination)


def _median_and_ends(draws: np.ndarray, decimals: int = 2) -> np.ndarray:
    return np.quantile(draws, [0.5, 0.025, 0.975]).round(decimals)
