"""Each region's daily curves, and how well the predicted counts cover the real ones."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from modelling.inference.matrix import STREAMS, FeatureMatrix
from modelling.inference.results import QUANTILES, Coverage

QUANTITIES = ("r", "infections", *STREAMS)
COLUMNS = ("region", "date", "quantity", "mean", *QUANTILES, "observed", "held_out", "pit")
LEVELS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)
FEWEST_REPLICATES = 400
ROWS_AT_ONCE = 5000
LARGEST_RATE = 1e15  # NumPy's Poisson draws must fit a 64-bit integer.


def curve_table(
    matrix: FeatureMatrix, curves: Mapping[str, np.ndarray], random: np.random.Generator
) -> pd.DataFrame:
    """Summarise [draws, days, regions] curves, for every row of the matrix."""
    dates = matrix.dates.dt.strftime("%Y-%m-%d").to_numpy()
    places = {"region": matrix.table["region"].to_numpy(), "date": dates}
    parts = []
    for quantity in (name for name in QUANTITIES if name in curves):
        for first in range(0, len(dates), ROWS_AT_ONCE):
            rows = slice(first, first + ROWS_AT_ONCE)
            columns = {name: column[rows] for name, column in places.items()}
            columns |= _summarise(matrix, curves, quantity, rows, random)
            parts.append(pd.DataFrame(columns).assign(quantity=quantity))
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return table.reindex(columns=list(COLUMNS)).dropna(subset="mean", ignore_index=True)


def _summarise(
    matrix: FeatureMatrix,
    curves: Mapping[str, np.ndarray],
    quantity: str,
    rows: slice,
    random: np.random.Generator,
) -> dict[str, np.ndarray]:
    day, region = (index[rows] for index in matrix.cells)

    def by_row(name: str) -> np.ndarray:
        """[rows, draws], from a curve that may be constant over days or regions."""
        curve = curves[name]
        aligned = np.expand_dims(curve, tuple(range(1, 4 - curve.ndim)))
        return np.broadcast_to(aligned, curves[quantity].shape)[:, day, region].T.astype(float)

    draws = np.minimum(by_row(quantity), LARGEST_RATE)
    columns = {"mean": draws.mean(axis=1)}
    if quantity in STREAMS:
        draws = _replicates(draws, by_row(f"{quantity}_dispersion"), random)
        columns["observed"] = matrix.column(quantity)[rows]
        columns["held_out"] = matrix.column(f"held_out_{quantity}")[rows]
        counts = np.where(np.isnan(columns["observed"]), columns["held_out"], columns["observed"])
        columns["pit"] = pit_values(counts, draws, random)
    quantiles = np.quantile(np.sort(draws, axis=1), list(QUANTILES.values()), axis=1)
    return columns | dict(zip(QUANTILES, quantiles, strict=True))


def _replicates(
    mean: np.ndarray, dispersion: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """Negative binomial counts for each draw: several each if there are few draws."""
    repeats = max(round(FEWEST_REPLICATES / mean.shape[1]), 1)
    mean, dispersion = np.tile(mean, repeats), np.tile(dispersion, repeats)
    rate = random.standard_gamma(dispersion) * mean / dispersion
    return random.poisson(np.fmin(rate, LARGEST_RATE))


def pit_values(
    counts: np.ndarray, replicates: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """Each count's rank among its [counts, replicates], from 0 to 1, and NaN where it is NaN.

    Ties are broken at random, so that a calibrated model gives uniform values for small counts too.
    """
    below = np.sum(replicates < counts[:, None], axis=1)
    ties = np.sum(replicates == counts[:, None], axis=1) + 1
    values = (below + random.random(len(counts)) * ties) / (replicates.shape[1] + 1)
    return np.where(np.isnan(counts), np.nan, values)


def coverage(table: pd.DataFrame) -> tuple[Coverage, ...]:
    """For each stream, of the counts that were fitted and of those held out."""
    found = []
    for stream in STREAMS:
        rows = table[(table["quantity"] == stream) & table["pit"].notna()]
        for held_out, pit in rows["pit"].groupby(rows["observed"].isna()):
            shares = [np.mean(2 * abs(pit - 0.5) < level) for level in LEVELS]
            found.append(
                Coverage(
                    stream=stream, held_out=held_out, count=len(pit), levels=LEVELS, shares=shares
                )
            )
    return tuple(found)
