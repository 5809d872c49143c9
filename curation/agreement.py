"""How far first and second rounds agree.

By day, two rounds agree when they give the same state. Long quiet stretches flatter that figure,
so they are also compared by change: a day on which a round takes a new state. A change is matched
when the other round changes to the same state on the same day or, more leniently, near it.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from curation.periods import NOT_IN_FORCE, Dated, State, Window

NEAR_DAYS = 3

# A timeline as the positions in the window at which each state begins; the first is at 0.
Steps = dict[int, State]


@dataclass
class Agreement:
    """A tally of two raters. Each figure is None where there is nothing to work it out from."""

    timelines: int = 0
    table: Counter[tuple[State, State]] = field(default_factory=Counter)
    changes: int = 0
    changes_same_day: int = 0
    changes_near: int = 0

    @classmethod
    def between(cls, one: Sequence[Dated], other: Sequence[Dated], window: Window) -> Self:
        ours, theirs = _steps(one, window), _steps(other, window)
        tally = cls(timelines=1, changes=len(ours) + len(theirs) - 2)
        starts = sorted(ours.keys() | theirs.keys())
        states = (NOT_IN_FORCE, NOT_IN_FORCE)
        for start, stop in zip(starts, [*starts[1:], len(window)], strict=True):
            states = (ours.get(start, states[0]), theirs.get(start, states[1]))
            tally.table[states] += stop - start
        tally.changes_same_day = 2 * _matches(ours, theirs, 0)
        tally.changes_near = 2 * _matches(ours, theirs, NEAR_DAYS)
        return tally

    def add(self, other: "Agreement", *, swapped: bool = False) -> None:
        for states, days in other.table.items():
            self.table[(states[1], states[0]) if swapped else states] += days
        self.timelines += other.timelines
        self.changes += other.changes
        self.changes_same_day += other.changes_same_day
        self.changes_near += other.changes_near

    @property
    def days(self) -> int:
        return self.table.total()

    @property
    def days_agreed(self) -> int:
        return sum(days for (ours, theirs), days in self.table.items() if ours == theirs)

    @property
    def days_percent(self) -> float | None:
        return _percent(self.days_agreed, self.days)

    @property
    def kappa(self) -> float | None:
        """Cohen's kappa, unweighted. It is undefined when both raters only ever give one state."""
        ours: Counter[State] = Counter()
        theirs: Counter[State] = Counter()
        for (our_state, their_state), days in self.table.items():
            ours[our_state] += days
            theirs[their_state] += days
        by_chance = sum(ours[state] * theirs[state] for state in ours)
        possible = self.days**2 - by_chance
        return (self.days * self.days_agreed - by_chance) / possible if possible else None

    @property
    def same_day_percent(self) -> float | None:
        return _percent(self.changes_same_day, self.changes)

    @property
    def near_percent(self) -> float | None:
        return _percent(self.changes_near, self.changes)

    def as_json(self) -> dict[str, Any]:
        return {
            "timelines": self.timelines,
            "days": self.days,
            "days_percent": self.days_percent,
            "kappa": self.kappa,
            "changes": self.changes,
            "changes_same_day_percent": self.same_day_percent,
            "changes_near_percent": self.near_percent,
        }


def _steps(periods: Iterable[Dated], window: Window) -> Steps:
    """The periods must not overlap, which holds for every stored round."""
    marks = {0: NOT_IN_FORCE}
    for period in periods:
        days = window.slice(period.start, period.end)
        if days.start < days.stop:
            marks[days.start] = period.state
            marks.setdefault(days.stop, NOT_IN_FORCE)
    marks.pop(len(window), None)
    steps, previous = {}, None
    for day, state in sorted(marks.items()):
        if state != previous:
            steps[day] = previous = state
    return steps


def _matches(ours: Steps, theirs: Steps, tolerance: int) -> int:
    """The most pairs of changes to one state that lie within `tolerance` days of each other."""
    free = [change for change in theirs.items() if change[0]]
    total = len(free)
    for day, state in ours.items():
        for change in free if day else ():
            if change[1] == state and abs(change[0] - day) <= tolerance:
                free.remove(change)
                break
    return total - len(free)


def _percent(part: int, whole: int) -> float | None:
    return 100 * part / whole if whole else None
