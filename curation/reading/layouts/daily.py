"""Tables that give an NPI's value day by day: a team's own, and OxCGRT's."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import PurePath

from curation.codebook import Codebook, DefinitionData, Kind
from curation.errors import Refusal
from curation.periods import DAY, State, Window
from curation.reading.claims import Claims, Place
from curation.reading.header import Header, Row
from curation.reading.layouts.base import Layout
from curation.reading.layouts.days import DATE_SPELLINGS, day_columns, has_date, has_day_columns
from curation.reading.layouts.places import PlaceColumns, has_place
from curation.reading.layouts.values import Npis, read_households, read_value
from curation.reading.table import Table
from curation.reading.text import Numeral, Unreadable, key, quoted
from curation.wording import listed

# OxCGRT's indicator, then whom it applies to: the majority, everyone, or by vaccination.
_INDICATOR = re.compile(r"([ceh]\d)(m|ev|e|nv|v)?[_ ](?!flag|notes|combined)", re.IGNORECASE)
_PREFERRED = ("m", "", "ev", "e")


@dataclass
class _NpiColumns:
    definition: DefinitionData
    value: int
    households: int | None = None
    notes: int | None = None


class _States:
    """Reads the state in a cell, once for each different text."""

    def __init__(self, table: Table, definition: DefinitionData) -> None:
        self.table, self.definition = table, definition
        self.known: dict[tuple[str, str, bool], State | None] = {}

    def at(self, row: Row, value_column: int, households_column: int | None = None) -> State | None:
        table, text = self.table, row.cell(value_column)
        cells = text, row.cell(households_column), isinstance(text, Numeral)
        if cells in self.known:
            return self.known[cells]
        faults = table.faults
        value = table.read(row, value_column, lambda cell: read_value(table, cell, self.definition))
        households = table.read(row, households_column, lambda cell: read_households(table, cell))
        if value is None and households and table.faults == faults:
            message = "There is a limit on households but none on people. Write 0 for no limit."
            table.refuse(message, row, value_column)
        state = None if value is None else State(value, households)
        if table.faults == faults:
            self.known[cells] = state
        return state


def _spellings(definition: DefinitionData) -> tuple[str, ...]:
    return definition.name, *definition.aliases


def _household_spellings(definition: DefinitionData) -> Iterator[str]:
    for name in _spellings(definition):
        yield f"{name} households"
        if "Gathering Person" in name:  # As in Sharma et al.'s merged file.
            yield name.replace("Gathering Person", "Household")


def _with_a_day_to_spare(window: Window) -> Window:
    """The days beside the window tell whether a period runs on beyond it."""
    return Window(window.start - DAY, window.end + DAY)


def _read_long(table: Table, places: PlaceColumns, npis: list[_NpiColumns]) -> Iterator[Claims]:
    date_column = table.required_column("date", DATE_SPELLINGS)
    table.settle_dates(table.cells([date_column]))
    table.settle_numbers(table.cells(c for npi in npis for c in (npi.value, npi.households)))
    wanted = _with_a_day_to_spare(table.window)
    rows: dict[Place, dict[date, Row]] = {}
    for row, place in places.rows(table):
        if day := table.day(row, date_column):
            first = rows.setdefault(place, {}).setdefault(day, row)
            if first.cells != row.cells:
                table.refuse(f"Row {first.number} is about {place.name} on {day} too.", row)
    if outside := sum(day not in table.window for days in rows.values() for day in days):
        table.warn(f"Rows dated outside the study's window were left out: {outside:,}.")
    for npi in npis:
        states = _States(table, npi.definition)
        for place, days in rows.items():
            claims = Claims(place, npi.definition.code, table.where(next(iter(days.values()))))
            for day, row in days.items():
                if day in wanted and (state := states.at(row, npi.value, npi.households)):
                    claims.days[day] = state
                if npi.notes is not None and day <= wanted.end and (note := row.prose(npi.notes)):
                    claims.notes[day] = note
            yield claims


def _read_daily(table: Table, codebook: Codebook) -> Iterable[Claims]:
    places = PlaceColumns.of(table)
    npis = []
    for definition in codebook.definitions:
        if (column := table.column(definition.code, _spellings(definition))) is not None:
            npis.append(_NpiColumns(definition, column))
            if definition.kind == Kind.LIMIT:
                role = f"{definition.code}_households"
                npis[-1].households = table.column(role, _household_spellings(definition))
    timelines = list(_read_long(table, places, _at_least_one(npis, codebook)))
    table.warn_of_unused_columns()
    return timelines


def _read_oxcgrt(table: Table, codebook: Codebook) -> Iterable[Claims]:
    variants = _indicators(table.header)
    npis = []
    for definition in codebook.definitions:
        names = (definition.code, *definition.aliases)
        indicator = next((i for name in names if (i := _indicator_of(name)) in variants), None)
        column = None
        if definition.code in table.options.columns:
            column = table.column(definition.code)
        elif indicator:
            best = next((v for v in _PREFERRED if v in variants[indicator]), None)
            column = None if best is None else table.use(definition.code, variants[indicator][best])
        if column is not None:
            notes = table.header.candidates(f"{_indicator_of(table.header.headings[column])}_notes")
            npis.append(_NpiColumns(definition, column, notes=next(iter(notes), None)))
    read = {_indicator_of(table.header.headings[npi.value]) for npi in npis}
    if unread := sorted(indicator.upper() for indicator in variants.keys() - read):
        table.warn(f"The codebook has no NPI for {listed(unread, 20)}, so they were left out.")
    places = PlaceColumns.of(table, blank_is_parent=True)
    return _read_long(table, places, _at_least_one(npis, codebook))


def _indicator_of(name: str) -> str | None:
    match = _INDICATOR.match(f"{name}_")
    return match[1].lower() if match else None


def _indicators(header: Header) -> dict[str, dict[str, int]]:
    """The columns of each indicator, by whom they apply to."""
    found: dict[str, dict[str, int]] = {}
    for column, heading in enumerate(header.headings):
        if (match := _INDICATOR.match(heading)) and not key(heading).endswith("households"):
            found.setdefault(match[1].lower(), {})[(match[2] or "").lower()] = column
    return found


def _at_least_one(npis: list[_NpiColumns], codebook: Codebook) -> list[_NpiColumns]:
    if not npis:
        raise Refusal(
            "No column is headed with an NPI of the codebook. Say which is which "
            f"(--map NPI=COLUMN). The NPIs are {listed(codebook.by_code, 20)}."
        )
    return npis


def _read_wide(table: Table, codebook: Codebook) -> Iterator[Claims]:
    places = PlaceColumns.of(table, blank_is_parent=True)
    npis = Npis(codebook)
    npi_column = table.column("npi", ["indicator"])
    of_whole_file = _npi_of_file(table, npis) if npi_column is None else None
    wanted = _with_a_day_to_spare(table.window)
    days = {column: day for column, day in day_columns(table).items() if day in wanted}
    table.settle_numbers(table.cells(days))
    readers = {code: _States(table, definition) for code, definition in npis.by_code.items()}
    for row, place in places.rows(table):
        if definition := of_whole_file or table.read(row, npi_column, npis.read):
            at = readers[definition.code].at
            states = {day: state for column, day in days.items() if (state := at(row, column))}
            yield Claims(place, definition.code, table.where(row), days=states)


def _npi_of_file(table: Table, npis: Npis) -> DefinitionData:
    """A file with a column for each day names its NPI only in its own name, or its sheet's."""
    try:
        definition = npis.read(table.options.npi) if table.options.npi else None
    except Unreadable as fault:
        raise Refusal(str(fault)) from None
    for name in (table.grid.sheet, PurePath(table.found.file).stem):
        definition = definition or npis.find(name) or npis.find(_indicator_of(name) or "")
    if definition is None:
        raise Refusal(
            f"The name {quoted(table.found.file)} does not say which NPI the file holds. "
            f"Choose one (--npi) of {listed(npis.by_code, 20)}."
        )
    table.found.columns[definition.code] = "a column for each day"
    return definition


DAILY = Layout(
    "daily",
    "One row a region and day",
    lambda header, _codebook: has_place(header) and has_date(header),
    _read_daily,
)
OXCGRT = Layout(
    "oxcgrt",
    "OxCGRT, one row a day",
    lambda header, _codebook: (
        header.has("country_code") and has_date(header) and bool(_indicators(header))
    ),
    _read_oxcgrt,
    published=True,
)
OXCGRT_WIDE = Layout(
    "oxcgrt_wide",
    "OxCGRT time series, one column a day",
    lambda header, _codebook: header.has("country_code") and has_day_columns(header),
    _read_wide,
    published=True,
)
WIDE = Layout(
    "wide",
    "One column a day",
    lambda header, _codebook: has_place(header) and has_day_columns(header),
    _read_wide,
)
