"""What a file says, before its names are matched with a study's regions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from curation.content import Decision, EntryData, Evidence
from curation.periods import State

LEFT_BLANK = "The sheet leaves this timeline blank."


class Place(NamedTuple):
    """A region as a file names it. A region made from it takes this code and name."""

    code: str
    name: str
    parent: "Place | None" = None


@dataclass
class Claims:
    """What one file says of one timeline: entries, or the state of each day, or neither.

    Each entry comes with where it was read, and so does the timeline. Only a block of a sheet
    can be left blank to mean something.
    """

    place: Place
    npi: str
    where: str
    is_block: bool = False
    entries: list[tuple[EntryData, str]] = field(default_factory=list)
    never_in_force: bool = False
    evidence: list[Evidence] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    days: dict[date, State] = field(default_factory=dict)
    notes: dict[date, str] = field(default_factory=dict)


@dataclass
class Observations:
    """What one file says of one series in one place. None is a cell left blank."""

    place: Place
    series: str
    where: str
    cumulative: bool
    values: dict[date, float | None] = field(default_factory=dict)


class RegionRow(NamedTuple):
    """A row of a table of regions. Whatever it leaves blank stays as it is.

    A row that `defines` a region is matched by its code alone, and can rename it.
    """

    place: Place
    where: str
    defines: bool = False
    parent: str = ""
    population: int | None = None
    aliases: tuple[str, ...] = ()
    covariates: Mapping[str, float | str] = {}
    tracked: bool | None = None
