"""Coefficients, scores of held-out regions, and the comparison of two fits. None needs JAX."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.stats import f_oneway, wilcoxon

from modelling.inference.errors import FitError
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.ge.design import Design, control_columns
from modelling.inference.results import DRAW_COLUMNS, Table

PREDICTIVE_DRAWS = 1000


def coefficient_table(design: Design, coefficients: np.ndarray, matrix: FeatureMatrix) -> Table:
    """`coefficients` is [draws, predictors]."""
    quantiles = np.quantile(coefficients, [0.5, 0.025, 0.975], axis=0).T.round(4)
    intensities = [*design.intensity.round(3), *[None] * len(control_columns(matrix))]
    names = (*matrix.features, *control_columns(matrix))
    rows = design.fitted
    return Table(
        name="coefficients",
        title="Coefficients",
        columns=("Predictor", "Reported at intensity", "Median", "Lower", "Upper"),
        rows=tuple((n, x, *q) for n, x, q in zip(names, intensities, quantiles, strict=True)),
        note=(
            "The fall in log growth at full intensity, with 95% credible intervals, from "
            f"{len(rows.ratio)} rows in {len(set(rows.region))} regions."
        ),
    )


def cross_validation(design: Design, coefficients: np.ndarray, rate: np.ndarray) -> Table:
    """Score the held-out rows, given [draws, predictors] coefficients and a rate per draw.

    The paper's prediction is the reciprocal of one Gamma draw. That has no finite variance where
    the shape is 2 or less, as it usually is, so its error is given beside that of a point
    prediction: the reciprocal of the Gamma's mean.
    """
    rows, random = design.held_out, np.random.default_rng(0)
    picked = random.integers(len(rate), size=PREDICTIVE_DRAWS)
    shape = np.exp(coefficients[picked] @ rows.predictors.T) / rows.baseline
    predictions = rate[picked, None] / np.maximum(random.gamma(shape), 1e-100)
    observed, predicted = rows.ratio, np.median(rate[picked, None] / shape, axis=0)
    statistic, p_value = _anova(observed, predicted, rows.region)
    scores = {
        "Regions held out": len(set(rows.region)),
        "Rows held out": len(observed),
        "Mean squared error": np.mean((predicted - observed) ** 2),
        "Mean squared error of one draw": np.median(np.mean((predictions - observed) ** 2, axis=1)),
        "Mean squared error of the fitted rows' mean": np.mean(
            (design.fitted.ratio.mean() - observed) ** 2
        ),
        "ANOVA F": statistic,
        "ANOVA p": p_value,
    }
    return Table(
        name="cross_validation",
        title="Prediction of held-out regions' growth ratios",
        columns=("Score", "Value"),
        rows=tuple(
            (name, value if isinstance(value, int | None) else float(f"{value:.4g}"))
            for name, value in scores.items()
        ),
        note=(
            "A row's prediction is the reciprocal of its Gamma's mean; single draws have very "
            "long tails. The ANOVA compares predicted with observed ratios, both standardised by "
            "the region's observed mean and spread."
        ),
    )


def _anova(
    observed: np.ndarray, predicted: np.ndarray, region: np.ndarray
) -> tuple[float | None, float | None]:
    by_region = pd.Series(observed).groupby(region)
    mean, sd = by_region.transform("mean").to_numpy(), by_region.transform("std").to_numpy()
    if not (usable := sd > 0).any():
        return None, None
    test = f_oneway(*((ratios - mean)[usable] / sd[usable] for ratios in (observed, predicted)))
    return test.statistic, test.pvalue


def compare_fits(
    first: pd.DataFrame, second: pd.DataFrame, labels: Sequence[str] = ("First", "Second")
) -> Table:
    """Compare two fits, usually of two waves, from their `read_draws` tables."""
    names = [name for name in first.columns.drop([*DRAW_COLUMNS]) if name in second]
    if not names:
        raise FitError("These fits have no effect in common.")
    pairs = min(len(first), len(second))
    rows = []
    for name in names:
        difference = second[name].to_numpy()[:pairs] - first[name].to_numpy()[:pairs]
        p_value = wilcoxon(difference).pvalue if difference.any() else 1
        medians = (round(draws[name].median(), 2) for draws in (first, second))
        rows.append(
            (name, *medians, round(100 * np.mean(difference > 0), 1), float(f"{p_value:.3g}"))
        )
    return Table(
        name="comparison",
        title=f"{labels[0]} against {labels[1]}",
        columns=(
            "Effect",
            *(f"{label} (%)" for label in labels),
            f"{labels[1]} is larger (% chance)",
            "Wilcoxon p",
        ),
        rows=tuple(rows),
        note=(
            "The signed-rank test pairs posterior draws, so more draws always shrink its p-value. "
            "The chance beside it does not depend on their number."
        ),
    )
