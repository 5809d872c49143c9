"""Timeline arithmetic: pure functions between periods and the value of each day.

Both ends of a window or a period are inclusive. A period with no start began before the window,
and one with no end is still in force. Days that no period covers are not in force.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from typing import NamedTuple, Protocol

DAY = timedelta(days=1)


class State(NamedTuple):
    """What holds on one day. A value of None is unknown, which is not the same as 0."""

    value: float | None
    households: int | None = None

    @property
    def in_force(self) -> bool | None:
        """None if unknown. A limit on households alone has the value 0, and is in force."""
        return None if self.value is None else bool(self.value > 0 or self.households)


NOT_IN_FORCE = State(0)
UNKNOWN = State(None)


class Dated(Protocol):
    """Anything with a period and a state, such as an entry."""

    @property
    def start(self) -> date | None: ...
    @property
    def end(self) -> date | None: ...
    @property
    def state(self) -> State: ...


class Period(NamedTuple):
    start: date
    end: date
    state: State


@dataclass(frozen=True)
class Window:
    start: date
    end: date

    def __len__(self) -> int:
        return (self.end - self.start).days + 1

    def __iter__(self) -> Iterator[date]:
        return (self.day(index) for index in range(len(self)))

    def __contains__(self, day: date) -> bool:
        return self.start <= day <= self.end

    def day(self, index: int) -> date:
        return self.start + timedelta(days=index)

    def index(self, day: date) -> int:
        return (day - self.start).days

    def slice(self, start: date | None, end: date | None) -> slice:
        """The positions of the window's days from `start` to `end`; empty if there are none."""
        first = 0 if start is None else min(max(self.index(start), 0), len(self))
        stop = len(self) if end is None else min(self.index(end) + 1, len(self))
        return slice(first, max(stop, first))


def daily_states(periods: Iterable[Dated], window: Window) -> list[State]:
    """The state of each day of the window. Where periods overlap, the later one listed wins."""
    states = [NOT_IN_FORCE] * len(window)
    for period in periods:
        days = window.slice(period.start, period.end)
        states[days] = [period.state] * (days.stop - days.start)
    return states


def runs(states: Iterable[State], window: Window) -> list[Period]:
    """The longest runs of one state, including those that are not in force."""
    found = []
    first = 0
    for state, days in groupby(states):
        length = len(list(days))
        found.append(Period(window.day(first), window.day(first + length - 1), state))
        first += length
    return found


def periods_from(states: Iterable[State], window: Window) -> list[Period]:
    """The fewest periods that give these daily states."""
    return [run for run in runs(states, window) if run.state != NOT_IN_FORCE]


def overlap(one: Dated, other: Dated) -> bool:
    latest_start = max(one.start or date.min, other.start or date.min)
    return latest_start <= min(one.end or date.max, other.end or date.max)


def overlapping_pairs(periods: Sequence[Dated]) -> list[tuple[int, int]]:
    """The positions of every two periods that share a day, the earlier position first."""
    pairs = []
    running: list[int] = []
    for index in sorted(range(len(periods)), key=lambda i: periods[i].start or date.min):
        running = [other for other in running if overlap(periods[other], periods[index])]
        pairs += [(min(other, index), max(other, index)) for other in running]
        running.append(index)
    return sorted(pairs)


def lies_outside(period: Dated, window: Window) -> bool:
    return (period.start or date.min) > window.end or (period.end or date.max) < window.start
