"""Events: the days on which a region's features change."""

from typing import NamedTuple

import numpy as np

from modelling.inference.matrix import FeatureMatrix


class Event(NamedTuple):
    """`region` and `day` are places in the matrix's grid; `change` has one number per feature."""

    name: str
    region: int
    day: int
    change: np.ndarray


def events_of(matrix: FeatureMatrix) -> list[Event]:
    """By region, then by date. An event is named like `Belgium 2021-03-27`."""
    changes = np.diff(matrix.feature_grid(), axis=0)
    dates = np.sort(matrix.dates.unique()).astype("datetime64[D]")
    return [
        Event(f"{matrix.regions[region]} {dates[eve + 1]}", region, eve + 1, changes[eve, region])
        for region, eve in np.argwhere(changes.any(axis=-1).T).tolist()
    ]


def events_passed(matrix: FeatureMatrix) -> np.ndarray:
    """How many of its events each region has had, as [days, regions]."""
    happens = np.zeros(matrix.shape, dtype=int)
    for event in events_of(matrix):
        happens[event.day, event.region] = 1
    return happens.cumsum(axis=0)
