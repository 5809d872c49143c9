"""Checks that say exactly what a feature matrix lacks. Each returns sentences, or none."""

from collections.abc import Iterable, Sequence

import numpy as np

from modelling.inference.errors import FitError
from modelling.inference.matrix import MULTIPLIERS, FeatureMatrix
from modelling.inference.results import DRAW_COLUMNS

NAMES_SHOWN = 8


def refuse(problems: Sequence[str]) -> None:
    if problems:
        raise FitError(" ".join(problems))


def listed(names: Iterable[object]) -> str:
    """The first few distinct names, and how many more there are."""
    distinct = [str(name) for name in dict.fromkeys(names)]
    rest = len(distinct) - NAMES_SHOWN
    return ", ".join(distinct[:NAMES_SHOWN]) + (f" and {rest} more" if rest > 0 else "")


def regions_of(matrix: FeatureMatrix, rows: np.ndarray) -> str:
    return listed(matrix.table["region"][rows])


def table_problems(matrix: FeatureMatrix) -> list[str]:
    """Faults after which no other check makes sense."""
    missing = [name for name in ("region", "date", *matrix.features) if name not in matrix.table]
    if missing:
        return [f"The feature matrix lacks these columns: {listed(missing)}."]
    if matrix.table.empty:
        return ["The feature matrix has no rows."]
    if not matrix.features:
        return ["The recipe has no features, so there is no effect to estimate."]
    if taken := [name for name in (*matrix.features, *matrix.groups) if name in DRAW_COLUMNS]:
        return [f"Rename {listed(taken)} in the recipe: the results have such a column already."]
    if matrix.table["region"].isna().any() or matrix.dates.isna().any():
        return ["Every row of the feature matrix needs a region and an ISO date."]
    return [
        f"The group {group} names features that the matrix lacks: {listed(sorted(strays))}."
        for group, members in matrix.groups.items()
        if (strays := set(members) - set(matrix.features))
    ]


def unknown_features(matrix: FeatureMatrix) -> list[str]:
    unknown = {name: ~np.isfinite(matrix.column(name)) for name in matrix.features}
    names = [name for name, rows in unknown.items() if rows.any()]
    if not names:
        return []
    regions = regions_of(matrix, np.any(list(unknown.values()), axis=0))
    return [
        f"Features are unknown in {regions} ({listed(names)}). "
        "Finish those timelines, or leave those regions out."
    ]


def day_problems(matrix: FeatureMatrix, *, same_days: bool = True) -> list[str]:
    """Each region needs one row a day; with `same_days`, all over the same window."""
    days = matrix.dates.groupby(matrix.table["region"].to_numpy(), sort=False)
    span = (days.max() - days.min()).dt.days + 1
    broken = (days.size() != span) | (days.nunique() != span)
    if broken.any():
        return [f"Days are missing or repeated in {listed(span.index[broken])}."]
    if same_days and (short := span < matrix.dates.nunique()).any():
        return [f"These regions do not cover the whole window: {listed(span.index[short])}."]
    return []


def count_problems(matrix: FeatureMatrix, streams: Sequence[str]) -> list[str]:
    """At least one of the streams needs counts, and all counts must be whole and not negative."""
    if not matrix.counted(streams):
        wanted = " or ".join(streams)
        return [f"There are no unmasked {wanted}. Import daily counts, or mask fewer days."]
    problems = []
    for stream in streams:
        counts = matrix.column(stream)
        unusable = (counts < 0) | (counts > np.floor(counts)) | np.isinf(counts)
        if unusable.any():
            problems.append(
                f"Some {stream} are negative or not whole numbers in "
                f"{regions_of(matrix, unusable)}. Correct or mask them."
            )
    return problems


def multiplier_problems(matrix: FeatureMatrix) -> list[str]:
    return [
        f"The {name} multiplier must be above 0 on every day; it is not in "
        f"{regions_of(matrix, unusable)}."
        for name in MULTIPLIERS.values()
        if name in matrix.table and (unusable := ~(matrix.column(name) > 0)).any()
    ]


def share_problems(matrix: FeatureMatrix) -> list[str]:
    """For models in which a feature is the share of its effect that applies."""
    return [
        f"{name} must lie between 0 and 1; it does not in {regions_of(matrix, outside)}. "
        "Give it a threshold or a scale in the recipe."
        for name in matrix.features
        if (outside := abs(matrix.column(name) - 0.5) > 0.5 + 1e-9).any()
    ]
