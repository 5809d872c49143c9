"""The figures that Banholzer et al. report beside their effects."""

import arviz as az
import numpy as np
from scipy.stats import nbinom

from modelling.inference.matrix import FeatureMatrix
from modelling.inference.results import Table

LARGE_EFFECT = 10
PARETO_CLASSES = {"good": 0.5, "fair": 0.7, "poor": 1, "very poor": np.inf}
INFLUENTIAL_SHOWN = 10


def effect_table(effects: np.ndarray, matrix: FeatureMatrix) -> Table:
    """`effects` is [draws, features], in per cent."""
    ranks = (-effects).argsort(axis=1).argsort(axis=1)
    figures = np.column_stack(
        [
            effects.mean(axis=0),
            *np.quantile(effects, [0.1, 0.9], axis=0),
            100 * (ranks < 2).mean(axis=0),
            100 * (ranks >= len(matrix.features) - 2).mean(axis=0),
        ]
    )
    return Table(
        name="effects_80",
        title="80% intervals and ranks",
        columns=(
            "NPI",
            "Mean (%)",
            "Lower (%)",
            "Upper (%)",
            "In top two (%)",
            "In bottom two (%)",
        ),
        rows=tuple((n, *row) for n, row in zip(matrix.features, figures.round(1), strict=True)),
    )


def count_table(effects: np.ndarray) -> Table:
    positive, large = (effects > 0).sum(axis=1), (effects > LARGE_EFFECT).sum(axis=1)
    return Table(
        name="effective_npis",
        title="How many NPIs had an effect",
        columns=("At least", "Above 0 (% chance)", f"Above {LARGE_EFFECT}% (% chance)"),
        rows=tuple(
            (k, round(100 * np.mean(positive >= k), 1), round(100 * np.mean(large >= k), 1))
            for k in range(1, effects.shape[1] + 1)
        ),
    )


def pareto_k(counts: np.ndarray, means: np.ndarray, dispersion: np.ndarray) -> np.ndarray:
    """Each count's Pareto k, from [draws, counts] means and a dispersion per draw."""
    size = dispersion.reshape(-1, 1)
    log_likelihood = nbinom.logpmf(counts, size, size / (size + means))
    with np.errstate(over="ignore"):
        return np.asarray(az.psislw(-log_likelihood.T)[1])


def pareto_tables(means: np.ndarray, dispersion: np.ndarray, matrix: FeatureMatrix) -> list[Table]:
    """`means` is [draws, days, regions]."""
    counts = matrix.column("cases")
    seen = np.flatnonzero(np.isfinite(counts))
    day, region = matrix.cells
    k = pareto_k(counts[seen], means[:, day[seen], region[seen]], dispersion)
    classes = np.searchsorted(list(PARETO_CLASSES.values()), k)
    worst = np.argsort(-k)[:INFLUENTIAL_SHOWN]
    return [
        Table(
            name="pareto_k",
            title="Influence of single counts (Pareto k)",
            columns=("Class", "k up to", "Counts"),
            rows=tuple(
                (name, _finite(limit), int((classes == place).sum()))
                for place, (name, limit) in enumerate(PARETO_CLASSES.items())
            ),
            note=(
                f"From leave-one-out importance sampling over {len(means)} draws. "
                "A count above 0.7 pulls the fit strongly towards itself: check it."
            ),
        ),
        Table(
            name="influential_counts",
            title="The most influential counts",
            columns=("Region", "Date", "Cases", "Pareto k"),
            rows=tuple(
                (
                    matrix.regions[region[row]],
                    f"{matrix.dates.iloc[row]:%Y-%m-%d}",
                    int(counts[row]),
                    _finite(value),
                )
                for row, value in zip(seen[worst], k[worst], strict=True)
            ),
        ),
    ]


def _finite(value: float) -> float | None:
    return round(value, 2) if np.isfinite(value) else None
