"""What a layout is given, and what it gives back."""

from dataclasses import dataclass

import numpy as np

from curation.periods import Window
from curation.snapshot import Snapshot
from modelling.recipes.schema import Recipe
from modelling.recipes.scope import Unit


class LeftOut(Exception):  # noqa: N818
    """The unit can have no rows. The message completes "Left out because …"."""


@dataclass(frozen=True)
class Panel:
    """One unit on each day of the recipe's window. `features` are not phased in."""

    snapshot: Snapshot
    recipe: Recipe
    unit: Unit
    window: Window
    features: dict[str, np.ndarray]
    cases: np.ndarray
    deaths: np.ndarray


@dataclass(frozen=True)
class Rows:
    """A row begins on its day, counted from the window's first, and covers `lengths` days.

    The engine gives each row the mean of every feature over those days.
    """

    days: np.ndarray
    columns: dict[str, np.ndarray]
    lengths: np.ndarray | None = None

    def mean_of(self, values: np.ndarray, offset: int = 0) -> np.ndarray:
        """`offset` is the place in `values` of the window's first day."""
        starts = self.days + offset
        if self.lengths is None:
            return values.take(starts, mode="clip")
        blocks = zip(starts, self.lengths, strict=True)
        return np.array([values[start : start + length].mean() for start, length in blocks])
