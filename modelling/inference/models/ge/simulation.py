"""Growth ratios drawn from the regression, in NumPy alone."""

from collections.abc import Mapping

import numpy as np

from modelling.inference.errors import FitError
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.ge.design import Design, all_rows, chosen_rows
from modelling.inference.models.ge.info import data_problems
from modelling.inference.models.ge.settings import GeSettings
from modelling.inference.problems import listed, refuse
from modelling.inference.simulating import true_shares


def simulate(
    matrix: FeatureMatrix, effects: Mapping[str, float], settings: GeSettings, seed: int
) -> FeatureMatrix:
    """Redraw the growth ratios of the chosen rows, keeping their baselines and controls.

    `effects` holds per cent reductions at mean intensity. Controls get no effect, and the rate is
    that which makes the epidemics neither grow nor shrink on average.
    """
    fall = -np.log1p(-true_shares(matrix, effects))
    refuse(data_problems(matrix, settings))
    design = Design.of(matrix, settings)
    unused = design.intensity == 0
    if names := list(np.array(matrix.features)[unused & (fall != 0)]):
        raise FitError(f"{listed(names)} is never in force in these rows, so can have no effect.")
    alpha = fall / np.where(unused, 1, design.intensity)
    rows, chosen = all_rows(matrix, settings), chosen_rows(matrix, settings.rows)
    shape = np.exp(rows.predictors[chosen, : len(alpha)] @ alpha) / rows.baseline[chosen]
    inverse = np.random.default_rng(seed).gamma(shape, 1 / shape.mean())
    ratios = rows.ratio.copy()
    ratios[chosen] = 1 / np.maximum(inverse, np.finfo(float).tiny)
    return matrix.with_table(matrix.table.assign(growth_ratio=ratios))
