"""Reading an outside tracker's file, with the readers that imports use."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby
from typing import NamedTuple

from curation.checks.tracker import Reading
from curation.codebook import Codebook, preset_codebook
from curation.errors import Refusal
from curation.periods import Window
from curation.reading.claims import Place
from curation.reading.conventions import Quantity
from curation.reading.dates import DateOrder
from curation.reading.files import File
from curation.reading.layouts import daily
from curation.reading.layouts.base import Reader
from curation.reading.layouts.days import DATE_SPELLINGS
from curation.reading.layouts.places import PlaceColumns
from curation.reading.limits import require_few_daily_values
from curation.reading.options import Options
from curation.reading.report import Report
from curation.reading.table import Table

READER = Reader([daily.OXCGRT, daily.DAILY, daily.OXCGRT_WIDE], fallback=daily.DAILY)
MOST_INDICATORS = 200

# One place's values of one indicator.
Column = tuple[Place, str, dict[date, float | None]]


class TrackerFile(NamedTuple):
    """Names by code, and `readings` by region then indicator."""

    name: str
    region_names: dict[str, str]
    indicators: dict[str, str]
    readings: dict[str, dict[str, list[Reading]]]


def read_tracker(file: File, window: Window, dates: DateOrder | None = None) -> TrackerFile:
    """OxCGRT's long or wide file, or any table of regions and days. Only the window is kept."""
    report, codebook = Report(), preset_codebook("oxcgrt")
    layout, table = READER.open(file, codebook, window, Options(dates=dates), report)
    flags: list[Column] = []
    if layout is daily.DAILY:
        columns = list(_numbers(table, PlaceColumns.of(table)))
        names = {indicator: indicator for _, indicator, _ in columns}
    else:
        columns = [
            (claims.place, claims.npi, {day: state.value for day, state in claims.days.items()})
            for claims in layout.read(table, codebook)
        ]
        names = {npi.code: f"{npi.code.upper()} {npi.name}" for npi in codebook.definitions}
        if layout is daily.OXCGRT:
            places = PlaceColumns.of(table, blank_is_parent=True)
            flags = list(_numbers(table, places, _flag_columns(table, codebook)))
    report.require_no_problems()

    general = {(place.code, indicator): days for place, indicator, days in flags}
    content = TrackerFile(file.name, {}, {}, {})
    for place, indicator, days in columns:
        if readings := list(_readings(days, general.get((place.code, indicator), {}), window)):
            content.region_names[place.code] = place.name
            content.indicators[indicator] = names[indicator]
            content.readings.setdefault(place.code, {})[indicator] = readings
    if not content.readings:
        raise Refusal(
            f"{file.name} has no values for the days from {window.start} to {window.end}."
        )
    return content


def _flag_columns(table: Table, codebook: Codebook) -> dict[str, int]:
    """Beside an indicator such as C1M, OxCGRT's C1M_Flag is 0 for a measure that is only local."""
    headings = {code: table.found.columns.get(code, "") for code in codebook.by_code}
    return {
        code: column
        for code, heading in headings.items()
        for column in table.header.candidates(f"{heading.split('_')[0]}_flag")
    }


def _numbers(
    table: Table, places: PlaceColumns, columns: dict[str, int] | None = None
) -> Iterator[Column]:
    """The numbers in these columns, or else in every column that is not the place or the date."""
    date_column = table.required_column("date", DATE_SPELLINGS)
    if columns is None:
        columns = _other_columns(table)
    table.settle_dates(table.cells([date_column]))
    table.settle_numbers(table.cells(columns.values()))
    found: dict[tuple[Place, str], dict[date, float | None]] = {}
    for row, place in places.rows(table):
        day = table.day(row, date_column)
        if day is None or day not in table.window:
            continue
        for name, column in columns.items():
            value = table.read(row, column, lambda text: table.number(text, Quantity.SMALL))
            if found.setdefault((place, name), {}).setdefault(day, value) != value:
                table.refuse(
                    f"An earlier row gives {place.name} another value on {day}.", row, column
                )
    require_few_daily_values(len(found) * len(table.window))
    return ((place, name, days) for (place, name), days in found.items())


def _other_columns(table: Table) -> dict[str, int]:
    """Those with no digit at the start of any cell hold notes or names, and are left out."""
    headings = [
        heading
        for column, heading in enumerate(table.header.headings)
        if heading
        and column not in table.used
        and any(cell.lstrip(" -")[:1].isdigit() for cell in table.cells([column]))
    ]
    if not 1 <= len(headings) <= MOST_INDICATORS:
        raise Refusal(
            f"A tracker needs 1 to {MOST_INDICATORS} columns of numbers beside region and date, "
            f"and this has {len(headings)}."
        )
    return {heading: table.required_column(heading) for heading in headings}


def _readings(
    values: dict[date, float | None], general: dict[date, float | None], window: Window
) -> Iterator[Reading]:
    runs = groupby(window, lambda day: (values.get(day), general.get(day) == 0))
    for (value, targeted), run in runs:
        if value is not None:
            days = list(run)
            yield Reading(days[0], days[-1], value, targeted)
