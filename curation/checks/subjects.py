"""What the checks of each scope are given."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from curation.codebook import DefinitionData, Rule
from curation.content import EntryData, TimelineData
from curation.periods import Period, State, Window, daily_states, runs


@dataclass(frozen=True, eq=False)
class Version:
    """One round of a timeline, or its final version."""

    data: TimelineData
    definition: DefinitionData
    window: Window

    @cached_property
    def states(self) -> list[State]:
        return daily_states(self.data.entries, self.window)

    @cached_property
    def runs(self) -> list[Period]:
        return runs(self.states, self.window)

    @cached_property
    def in_force(self) -> tuple[bool | None, ...]:
        """For each day, whether the NPI is in force at all. None is unknown."""
        return tuple(state.in_force for state in self.states)

    @cached_property
    def changes(self) -> set[date]:
        """The days whose state differs from the day before."""
        return {run.start for run in self.runs[1:]}

    @cached_property
    def digest(self) -> str:
        return self.data.digest

    def entries(self) -> Iterator[tuple[str, EntryData]]:
        """Each entry with its path."""
        return ((f"entries.{i}", entry) for i, entry in enumerate(self.data.entries))

    def dates(self) -> Iterator[tuple[str, date, EntryData]]:
        """Each start and end that is given, with its path and its entry."""
        for path, entry in self.entries():
            for name, day in (("start", entry.start), ("end", entry.end)):
                if day:
                    yield f"{path}.{name}", day, entry

    def path_at(self, day: date) -> str:
        """The path of the entry that covers the day."""
        return next(
            path
            for path, entry in self.entries()
            if (entry.start or date.min) <= day <= (entry.end or date.max)
        )


class RuleCase(NamedTuple):
    """A rule of the codebook, and one region's timelines of its two NPIs."""

    rule: Rule
    when: Version
    then: Version


@dataclass(frozen=True, eq=False)
class Family:
    """One NPI in the regions that share a parent, and in that parent if it is tracked."""

    parent_name: str
    parent: Version | None
    members: Sequence[Version]

    @cached_property
    def patterns(self) -> Counter[tuple[bool | None, ...]]:
        return Counter(member.in_force for member in self.members)

    @cached_property
    def tallies(self) -> list[tuple[int, int]]:
        """For each day, in how many members the NPI is in force, and in how many it is not."""
        days = zip(*(member.in_force for member in self.members), strict=True)
        return [(day.count(True), day.count(False)) for day in days]

    @cached_property
    def changes(self) -> Counter[date]:
        return Counter(day for member in self.members for day in member.changes)


class Member(NamedTuple):
    version: Version
    family: Family


class Counts(NamedTuple):
    """A region's cases or deaths on each day of the window. None is unknown."""

    name: str
    values: Sequence[float | None]
    window: Window


def stretches(days: Iterable[bool], window: Window, at_least: int = 1) -> list[Window]:
    """The longest runs of the window's days that are true."""
    matches = re.finditer(b"\x01{%d,}" % at_least, bytes(days))  # Far faster than grouping.
    return [Window(window.day(run.start()), window.day(run.end() - 1)) for run in matches]
