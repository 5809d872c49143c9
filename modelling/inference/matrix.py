"""The feature matrix that a model is fitted to, and its columns as arrays."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import IO, Self

import numpy as np
import pandas as pd

STREAMS = ("cases", "deaths")
MULTIPLIERS = {"cases": "ascertainment", "deaths": "fatality"}
TEXT_COLUMNS = ("region", "date", "country")


@dataclass(frozen=True, eq=False)
class FeatureMatrix:
    """A features table, the columns of it that are features, and named groups of those.

    The table has `region`, `date`, `cases` and `deaths` (blank where masked), the features (blank
    where unknown) and whatever else a model needs. Rows may come in any order.
    """

    table: pd.DataFrame
    features: tuple[str, ...]
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @classmethod
    def read_csv(
        cls,
        source: Path | IO[str] | IO[bytes],
        features: Iterable[str],
        groups: Mapping[str, Iterable[str]] | None = None,
    ) -> Self:
        """Read a features CSV, keeping region codes such as `NA` and `01001` as they are."""
        table = pd.read_csv(
            source,
            dtype=dict.fromkeys(TEXT_COLUMNS, str),
            keep_default_na=False,
            na_values=[""],
        )
        members = {name: tuple(group) for name, group in (groups or {}).items()}
        return cls(table, tuple(features), members)

    def with_table(self, table: pd.DataFrame) -> Self:
        return replace(self, table=table)

    @cached_property
    def regions(self) -> tuple[str, ...]:
        """In the order in which the table first mentions them."""
        return tuple(self.table["region"].unique())

    @cached_property
    def country_of_region(self) -> tuple[str, ...]:
        """A region with no country is its own."""
        first_rows = self.table.drop_duplicates("region")
        countries = first_rows.get("country", first_rows["region"])
        return tuple(countries.fillna(first_rows["region"]))

    @cached_property
    def countries(self) -> tuple[str, ...]:
        return tuple(sorted(set(self.country_of_region)))

    @cached_property
    def country_index(self) -> np.ndarray:
        """For each region, its country's place in `countries`."""
        return pd.Index(self.countries).get_indexer(pd.Index(self.country_of_region))

    @cached_property
    def dates(self) -> pd.Series:
        """The date of each row, whether the table holds text or dates."""
        return pd.to_datetime(self.table["date"], format="ISO8601", errors="coerce")

    @cached_property
    def cells(self) -> tuple[np.ndarray, np.ndarray]:
        """Each row's place in a grid: `grid[matrix.cells]` is a column of the table.

        A region's first date is its day 0, so regions with fewer rows are padded at the end.
        """
        region = pd.Index(self.regions).get_indexer(pd.Index(self.table["region"]))
        day = self.dates.groupby(region).rank(method="first").to_numpy(dtype=int) - 1
        return day, region

    @property
    def shape(self) -> tuple[int, int]:
        """Days and regions."""
        return int(self.cells[0].max()) + 1, len(self.regions)

    @property
    def has_row(self) -> np.ndarray:
        """[days, regions]: false on the padding after a region's last day."""
        present = np.zeros(self.shape, dtype=bool)
        present[self.cells] = True
        return present

    def column(self, name: str) -> np.ndarray:
        """A column as floats, NaN where it is blank or absent."""
        if name not in self.table:
            return np.full(len(self.table), np.nan)
        numbers = pd.to_numeric(self.table[name], errors="coerce")
        return numbers.to_numpy(dtype=float, na_value=np.nan)

    def grid(self, name: str, blank: float = np.nan) -> np.ndarray:
        """A column as [days, regions], with `blank` for blanks and padding."""
        values = np.full(self.shape, np.nan)
        values[self.cells] = self.column(name)
        return np.where(np.isnan(values), blank, values)

    def feature_grid(self) -> np.ndarray:
        """The features as [days, regions, features], with zeros for padding."""
        values = np.zeros((*self.shape, len(self.features)))
        values[self.cells] = np.column_stack([self.column(name) for name in self.features])
        return values

    def counted(self, streams: Iterable[str]) -> tuple[str, ...]:
        """Those of the streams that have any unmasked count."""
        return tuple(name for name in streams if not np.isnan(self.column(name)).all())

    def multiplier(self, stream: str, seeding_days: int = 0) -> np.ndarray:
        """The share of each day's infections that a stream reports, relative to other days.

        It is [seeding days + days, regions], and the seeding days take the first day's.
        """
        daily = self.grid(MULTIPLIERS[stream], blank=1)
        return np.pad(daily, [(seeding_days, 0), (0, 0)], mode="edge")

    def with_counts(self, counts: Mapping[str, np.ndarray]) -> Self:
        """Replace streams by [days, regions] arrays, keeping masks and held-out cells.

        A stream that has no counts at all has no mask to keep, and is filled on every day.
        """
        table = self.table.copy()
        for stream, grid in counts.items():
            shown = {name: ~np.isnan(self.column(name)) for name in (stream, f"held_out_{stream}")}
            if not any(cells.any() for cells in shown.values()):
                shown = {stream: np.ones(len(table), dtype=bool)}
            for name, cells in shown.items():
                if name == stream or name in table:
                    table[name] = np.where(cells, grid[self.cells], np.nan)
        return self.with_table(table)
