"""A snapshot as the entries, daily and counts tables, which import again to the same content.

Each table is an iterator of rows of text, header first. No cell can run as a formula.
"""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from curation.codebook import Kind
from curation.content import EntryData, Evidence, TimelineData
from curation.periods import State
from curation.reading.evidence import as_cells, from_cells
from curation.reading.layouts.tidy import COLUMNS as ENTRY_COLUMNS
from curation.reading.layouts.tidy import NO_DETAILS, Details
from curation.reading.numbers import readings, written
from curation.reading.text import guarded, trimmed
from curation.snapshot import Snapshot

Rows = Iterator[Sequence[str]]
UNKNOWN_VALUE = "unknown"


def entries_table(snapshot: Snapshot) -> Rows:
    """A row for each entry, and one with no dates and the value 0 for never in force."""
    yield ENTRY_COLUMNS
    for region in snapshot.tracked_regions:
        for definition in snapshot.codebook.definitions:
            if timeline := snapshot.timeline(region.code, definition.code):
                for cells in _entry_rows(timeline):
                    yield guarded(region.code), definition.code, *cells


def _entry_rows(timeline: TimelineData) -> Iterator[list[str]]:
    if timeline.never_in_force:
        claim = EntryData(value=0, start_evidence=timeline.evidence)
        yield _entry_cells(claim, never_in_force=True, decisions=timeline.decisions)
    for position, entry in enumerate(timeline.entries):
        if position == 0:
            yield _entry_cells(entry, evidence=timeline.evidence, decisions=timeline.decisions)
        else:
            yield _entry_cells(entry)


def _entry_cells(
    entry: EntryData, *, never_in_force: bool = False, **of_timeline: Any
) -> list[str]:
    details = Details(
        format=1,
        description=None if trimmed(entry.description) == entry.description else entry.description,
        start_evidence=_unless_plain(entry.start_evidence),
        end_evidence=_unless_plain(entry.end_evidence),
        origin=entry.origin,
        **of_timeline,
    )
    texts = *as_cells(entry.start_evidence), *as_cells(entry.end_evidence)
    return [
        *(day.isoformat() if day else "" for day in (entry.start, entry.end)),
        written(entry.value) or UNKNOWN_VALUE,
        written(entry.households),
        *map(guarded, (*texts, trimmed(entry.description))),
        str(int(never_in_force)),
        "" if details == NO_DETAILS else details.model_dump_json(exclude_defaults=True),
    ]


def _unless_plain(evidence: Evidence) -> Evidence | None:
    return None if from_cells(as_cells(evidence)) == evidence else evidence


def daily_table(snapshot: Snapshot) -> Rows:
    """A row for each tracked region and day: 0 when not in force, and blank when unknown."""
    definitions = snapshot.codebook.definitions
    limits = [definition.code for definition in definitions if definition.kind == Kind.LIMIT]
    yield "region", "date", *(d.code for d in definitions), *(f"{c}_households" for c in limits)
    days = [day.isoformat() for day in snapshot.window]
    for region in snapshot.tracked_regions:
        states = {d.code: snapshot.daily_states(region.code, d.code) for d in definitions}
        values = (_column(daily, lambda state: state.value) for daily in states.values())
        households = (_column(states[code], _households) for code in limits)
        yield from zip([guarded(region.code)] * len(days), days, *values, *households, strict=True)


def _households(state: State) -> float | None:
    return None if state.value is None else state.households or 0


def _column(states: list[State], part: Callable[[State], float | None]) -> list[str]:
    texts = {state: written(part(state)) for state in set(states)}
    return [texts[state] for state in states]


def series_names(snapshot: Snapshot) -> list[str]:
    others = {name for named in snapshot.counts.values() for name in named} - {"cases", "deaths"}
    return ["cases", "deaths", *sorted(others)]


def _unmistakable(value: float | None) -> str:
    """1.234 is a thousand in much of Europe, and 1.2340 is not."""
    text = written(value)
    return f"{text}0" if text[-4:-3] == "." and len(readings(text)) > 1 else text


def counts_table(snapshot: Snapshot) -> Rows:
    """A row for each day of each region that is tracked or has counts; blank when unknown."""
    names = series_names(snapshot)
    yield "region", "date", *map(guarded, names)
    days = [day.isoformat() for day in snapshot.window]
    for region in snapshot.regions:
        named = snapshot.counts.get(region.code, {})
        if named or region.tracked:
            columns = (
                map(_unmistakable, named[name].on(snapshot.window))
                if name in named
                else [""] * len(days)
                for name in names
            )
            yield from zip([guarded(region.code)] * len(days), days, *columns, strict=True)


TABLES: dict[str, Callable[[Snapshot], Rows]] = {
    "entries": entries_table,
    "daily": daily_table,
    "counts": counts_table,
}


def as_csv(rows: Iterable[Sequence[str]]) -> bytes:
    """UTF-8 with no byte-order mark, and a line feed after each row."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()
