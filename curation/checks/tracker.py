"""The check of a timeline against an outside tracker, and the mapping that makes them comparable.

The two seldom share a scale, so a pairing reduces each side to yes or no on every day.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Literal, NamedTuple

from pydantic import Field

from curation.checks.registry import Fault, Scope, check
from curation.checks.subjects import Version, stretches
from curation.codebook import DefinitionData, Kind
from curation.content import Data
from curation.periods import State, Window
from curation.wording import days_in_words


class Reading(NamedTuple):
    """A tracker's value for a period. If `targeted`, it holds in only part of the region."""

    start: date | None
    end: date | None
    value: float | None
    targeted: bool = False

    @property
    def state(self) -> State:
        return State(self.value)


class Pairing(Data):
    """Our NPI at `threshold` or stricter should coincide with their indicator at `level` or more.

    Without a threshold, any value in force counts. If `one_way`, their indicator also covers
    other measures, so it may be on while ours is off.
    """

    npi: str
    threshold: float | None = Field(None, gt=0)
    indicator: str
    level: float = Field(1, gt=0)
    one_way: bool = False

    def holds(self, state: State, definition: DefinitionData) -> bool | None:
        value = state.value
        if value is None or self.threshold is None:
            return state.in_force
        if value == 0:
            return False
        return value <= self.threshold if definition.kind == Kind.LIMIT else value >= self.threshold

    def condition(self, definition: DefinitionData) -> str:
        if self.threshold is None or definition.kind == Kind.ON_OFF:
            return "in force"
        direction = "or fewer" if definition.kind == Kind.LIMIT else "or more"
        return f"at {definition.describe(State(self.threshold))} {direction}"


class TrackerMapping(Data):
    """`regions` maps our codes to the tracker's. A region not listed follows its parent."""

    format: Literal[1] = 1
    regions: dict[str, str] = {}
    pairings: tuple[Pairing, ...] = ()
    shortest_stretch: int = Field(4, ge=1, le=365)


class TrackerCase(NamedTuple):
    version: Version
    pairing: Pairing
    readings: Sequence[Reading]
    label: str
    shortest_stretch: int


@check(Scope.TRACKER, "Disagrees with a tracker")
def tracker_disagrees(case: TrackerCase) -> Iterator[Fault]:
    """An outside tracker tells a different story. Its definitions differ and it has faults of its
    own, so settle this from primary sources.
    """
    version, pairing = case.version, case.pairing
    ours = [pairing.holds(state, version.definition) for state in version.states]
    theirs = _verdicts(case.readings, pairing.level, version.window)
    condition = pairing.condition(version.definition)
    for on in (True,) if pairing.one_way else (True, False):
        differs = (pair == (on, not on) for pair in zip(ours, theirs, strict=True))
        for days in stretches(differs, version.window, case.shortest_stretch):
            ours_in_words = condition if on else f"not {condition}"
            theirs_in_words = f"below {pairing.level:g}" if on else f"at {pairing.level:g} or more"
            message = (
                f"{ours_in_words.capitalize()} {days_in_words(days)}, "
                f"while {case.label} is {theirs_in_words}."
            )
            yield Fault(message, days.start, days.end, basis=f"{case.label} {pairing!r}")


def _verdicts(readings: Sequence[Reading], level: float, window: Window) -> list[bool | None]:
    """Whether the indicator reaches the level. If only somewhere, it says nothing of our region."""
    verdicts: list[bool | None] = [None] * len(window)
    for start, end, value, targeted in readings:
        if value is not None and not (targeted and value >= level):
            days = window.slice(start, end)
            verdicts[days] = [value >= level] * (days.stop - days.start)
    return verdicts
