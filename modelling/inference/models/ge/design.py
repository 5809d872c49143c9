"""From a feature matrix to the rows and columns of one regression."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.ge.settings import GeSettings, Rows

CONTROL_PREFIX = "control_"


class Sample(NamedTuple):
    """Some rows of the regression. `predictors` holds the features, then the scaled controls."""

    region: np.ndarray  # Places in `matrix.regions`.
    ratio: np.ndarray
    baseline: np.ndarray
    predictors: np.ndarray


class Design(NamedTuple):
    """`intensity` is the strength at which each feature's effect is reported."""

    fitted: Sample
    held_out: Sample
    shifts: np.ndarray
    intensity: np.ndarray

    @classmethod
    def of(cls, matrix: FeatureMatrix, settings: GeSettings) -> Self:
        chosen, held_out = chosen_rows(matrix, settings.rows), held_out_rows(matrix, settings)
        everything, prior = all_rows(matrix, settings), settings.effects
        fitted = Sample(*(column[chosen & ~held_out] for column in everything))

        features = len(matrix.features)
        intensity = fitted.predictors[:, :features].mean(axis=0)
        if prior.coverage_feature in matrix.features:
            place = matrix.features.index(prior.coverage_feature)
            intensity[place] = (
                pd.Series(fitted.predictors[:, place]).groupby(fitted.region).max().mean()
            )

        is_feature = np.arange(fitted.predictors.shape[1]) < features
        return cls(
            fitted=fitted,
            held_out=Sample(*(column[chosen & held_out] for column in everything)),
            shifts=np.where(is_feature, prior.npi_shift, prior.control_shift),
            intensity=intensity,
        )


def all_rows(matrix: FeatureMatrix, settings: GeSettings) -> Sample:
    """Every row of the matrix, with controls scaled as the fitted rows require."""
    _, region = matrix.cells
    # Limits on day and region cut a fit from rows that were scaled together.
    scaling = _matching(matrix, settings.rows) & ~held_out_rows(matrix, settings)
    controls = [
        _scaled(matrix.column(name), region, scaling, by_range=bool(settings.rows.week))
        for name in control_columns(matrix)
    ]
    return Sample(
        region=region,
        ratio=matrix.column("growth_ratio"),
        baseline=matrix.column(settings.rows.baseline_column),
        predictors=np.column_stack([*map(matrix.column, matrix.features), *controls]),
    )


def control_columns(matrix: FeatureMatrix) -> list[str]:
    return [
        n for n in matrix.table.columns if n.startswith(CONTROL_PREFIX) and n not in matrix.features
    ]


def selectors(rows: Rows) -> dict[str, int]:
    """The columns that must equal a chosen number."""
    wanted = {"wave": rows.wave, "group": rows.group, "week": rows.week}
    return {column: value for column, value in wanted.items() if value}


def chosen_rows(matrix: FeatureMatrix, rows: Rows) -> np.ndarray:
    chosen = _matching(matrix, rows)
    if rows.last_day:
        chosen &= matrix.column("day") <= rows.last_day
    if rows.region:
        chosen &= matrix.table["region"].to_numpy() == rows.region
    return chosen


def held_out_rows(matrix: FeatureMatrix, settings: GeSettings) -> np.ndarray:
    validation, region = settings.validation, matrix.table["region"]
    named = validation.held_out_regions
    others = sorted(set(region[chosen_rows(matrix, settings.rows)]) - set(named))
    drawn = np.random.default_rng(validation.split).permutation(others)[: validation.random_regions]
    return region.isin([*named, *drawn]).to_numpy()


def _matching(matrix: FeatureMatrix, rows: Rows) -> np.ndarray:
    """A row whose ratio is blank is masked."""
    matching = ~np.isnan(matrix.column("growth_ratio"))
    for column, value in selectors(rows).items():
        matching &= matrix.column(column) == value
    return matching


def _scaled(
    values: np.ndarray, region: np.ndarray, rows: np.ndarray, *, by_range: bool
) -> np.ndarray:
    """Divide a region's constant by its largest value, and map anything else onto 0 to 1."""
    by_region = pd.Series(values).groupby(region)
    varies = not np.allclose(by_region.min(), by_region.max(), equal_nan=True)
    origin = np.nanmin(values[rows]) if by_range or varies else 0
    return (values - origin) / (np.nanmax(np.abs(values[rows] - origin)) or 1)
