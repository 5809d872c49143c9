"""Whether a matrix holds enough contrast to tell its features' effects apart.

A row with a share of 0.4 counts as 0.4 of a day on. Rows with an unknown feature are skipped.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np

from modelling.inference.matrix import FeatureMatrix

# Reporting delays blur changes that are closer together than this.
TOGETHER_DAYS = 3
# Fewer rows apart than this, or than this share of those on, leave the priors to split the effect.
FEWEST_ROWS_APART = 14
LEAST_SHARE_APART = 0.02


@dataclass(frozen=True)
class FeatureUse:
    name: str
    days_on: float
    regions: int
    starts: int
    changes: int


@dataclass(frozen=True)
class Pair:
    """`days_apart` have one on without the other; `starts_together` are of the rarer starter."""

    one: FeatureUse
    other: FeatureUse
    days_apart: float
    starts_together: int

    @property
    def starts(self) -> int:
        return min(self.one.starts, self.other.starts)

    @property
    def is_confounded(self) -> bool:
        fewest_on = min(self.one.days_on, self.other.days_on)
        needed = max(FEWEST_ROWS_APART, LEAST_SHARE_APART * fewest_on)
        return fewest_on > 0 and self.days_apart < needed


@dataclass(frozen=True)
class Report:
    """`unit` is what a row is, in the plural. `pairs` start with those least often apart."""

    unit: str
    rows: int
    unknown_rows: int
    features: list[FeatureUse]
    pairs: list[Pair]

    @property
    def mean_days_apart(self) -> float | None:
        return float(np.mean([pair.days_apart for pair in self.pairs])) if self.pairs else None

    @property
    def fewest_days_apart(self) -> float | None:
        return self.pairs[0].days_apart if self.pairs else None

    @property
    def warnings(self) -> list[str]:
        if not self.rows:
            return ["No row has all its features known."]
        found = [
            f"{use.name} never changes within a region, so its effect cannot be told from the "
            "regions' own transmission."
            if use.days_on
            else f"{use.name} is never on, so its estimate will be its prior."
            for use in self.features
            if not use.changes
        ]
        return found + [
            f"{pair.one.name} and {pair.other.name} are apart on {pair.days_apart:,.0f} "
            f"{self.unit}, too few to tell their effects apart. Report them as a group."
            for pair in self.pairs
            if pair.is_confounded
        ]


@lru_cache(maxsize=4)
def identifiability(matrix: FeatureMatrix) -> Report:
    """The form for a fit asks again at every change of a setting, so the last few are kept."""
    unit = "region-weeks" if "week" in matrix.table else "region-days"
    if not matrix.features:
        return Report(unit, len(matrix.table), 0, [], [])
    values = np.full((*matrix.shape, len(matrix.features)), np.nan)  # Days, regions, features.
    values[matrix.cells] = np.column_stack([matrix.column(name) for name in matrix.features])
    known = ~np.isnan(values).any(axis=2)
    values[~known] = np.nan
    steps = np.diff(values, axis=0, prepend=np.nan)
    rising = steps > 0
    # A measure that phases in over several days starts once.
    starts = rising & ~np.roll(rising, 1, axis=0)
    dates = np.zeros(matrix.shape, dtype=int)
    dates[matrix.cells] = matrix.dates.to_numpy().astype("datetime64[D]").astype(int)
    # One number for each start, so spaced that those of different regions are never close.
    moments = dates + 10**7 * np.arange(matrix.shape[1])
    start_times = [np.sort(moments[starts[..., i]]) for i in range(len(matrix.features))]

    on = np.ascontiguousarray(values[known].T)
    uses = [
        FeatureUse(
            name,
            days_on=float(on[i].sum()),
            regions=int((values[..., i] > 0).any(axis=0).sum()),
            starts=len(start_times[i]),
            changes=int((abs(steps[..., i]) > 0).sum()),
        )
        for i, name in enumerate(matrix.features)
    ]
    pairs = [
        Pair(
            uses[i],
            uses[j],
            days_apart=float(abs(on[i] - on[j]).sum()),
            starts_together=_together(*sorted((start_times[i], start_times[j]), key=len)),
        )
        for i, j in combinations(range(len(uses)), 2)
    ]
    rows = int(known.sum())
    pairs.sort(key=lambda pair: pair.days_apart)
    return Report(unit, rows, len(matrix.table) - rows, uses, pairs)


def _together(rarer: np.ndarray, commoner: np.ndarray) -> int:
    first = commoner.searchsorted(rarer - TOGETHER_DAYS)
    return int((commoner.searchsorted(rarer + TOGETHER_DAYS, side="right") > first).sum())
