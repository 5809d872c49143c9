"""A unit's daily series as arrays, with NaN for unknown."""

from datetime import date

import numpy as np
import pandas as pd

from curation.errors import Refusal
from curation.periods import Window
from curation.snapshot import Snapshot
from modelling.recipes.scope import Unit, lineage


def total(snapshot: Snapshot, unit: Unit, name: str, window: Window) -> np.ndarray:
    """A series that adds up: the unit's own, or else the sum over its members."""
    if name in snapshot.counts.get(unit.region.code, {}):
        return _stored(snapshot, unit.region.code, name, window)
    return np.sum([_stored(snapshot, m.code, name, window) for m in unit.members], axis=0)


def rate(snapshot: Snapshot, unit: Unit, name: str, window: Window) -> np.ndarray:
    """A series that does not add up: the unit's own, its members' mean, or an ancestor's."""
    holders = [c for c in lineage(snapshot, unit.region) if name in snapshot.counts.get(c, {})]
    if unit.is_rolled_up and unit.region.code not in holders:
        members = [_stored(snapshot, member.code, name, window) for member in unit.members]
        mean = np.average(members, axis=0, weights=[m.population or 0 for m in unit.members])
        if not np.isnan(mean).all():
            return mean
    return _stored(snapshot, holders[0] if holders else unit.region.code, name, window)


def multiplier(snapshot: Snapshot, unit: Unit, name: str, window: Window) -> np.ndarray:
    """A rate with its nearest earlier value in gaps, or else its first; 1 where there is none."""
    if not any(name in series for series in snapshot.counts.values()):
        raise Refusal(f"The recipe needs the series “{name}”, which no region has.")
    known = pd.Series(rate(snapshot, unit, name, window))
    return known.ffill().bfill().fillna(1).to_numpy()


def history(snapshot: Snapshot, unit: Unit, name: str, window: Window) -> Window:
    """The window, widened to every day that the unit's series covers."""
    first, last = window.start, window.end
    for region in (unit.region, *unit.members):
        if series := snapshot.counts.get(region.code, {}).get(name):
            first = min(first, series.start)
            last = max(last, date.fromordinal(series.start.toordinal() + len(series.values) - 1))
    return Window(first, last)


def _stored(snapshot: Snapshot, code: str, name: str, window: Window) -> np.ndarray:
    series = snapshot.counts.get(code, {}).get(name)
    return np.array(series.on(window), dtype=float) if series else np.full(len(window), np.nan)
