"""Tables of cases, deaths and other series: a team's own, an agency's, JHU's and OWID's."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from functools import partial

from curation.codebook import Codebook
from curation.errors import Refusal
from curation.reading.claims import Observations, Place
from curation.reading.header import Row
from curation.reading.layouts.base import Layout
from curation.reading.layouts.days import DATE_SPELLINGS, day_columns, has_date, has_day_columns
from curation.reading.layouts.places import JhuPlaces, PlaceColumns, has_place, is_jhu
from curation.reading.layouts.series import (
    SERIES_SPELLINGS,
    cumulative_series,
    has_series,
    headed_as_totals,
    quantity_of,
    series_columns,
    series_of_file,
)
from curation.reading.table import Table
from curation.wording import listed


def _read_long(table: Table, codebook: Codebook, *, own: bool) -> Iterator[Observations]:
    # A file whose regions need a mapping is an agency's, not the team's own.
    table.found.published |= "region" in table.options.columns
    with table.seeking({"date": DATE_SPELLINGS, "parent": (), **SERIES_SPELLINGS}):
        places = PlaceColumns.of(table, blank_is_parent=not own)
        date_column = table.required_column("date", DATE_SPELLINGS)
    columns = series_columns(table, codebook)
    if not columns:
        raise Refusal(
            "There is no “cases” or “deaths” column. Say which it is (--map cases=COLUMN). "
            f"{table.on_offer}"
        )
    table.settle_dates(table.cells([date_column]))
    table.settle_numbers(table.cells(columns.values()))
    rows: dict[Place, list[tuple[date, Row]]] = {}
    for row, place in places.rows(table):
        if day := table.day(row, date_column):
            rows.setdefault(place, []).append((day, row))
    totals = cumulative_series(table, headed_as_totals(table, columns))
    for series, column in columns.items():
        cumulative = series in totals
        for place, dated in rows.items():
            found = Observations(place, series, table.where(dated[0][1]), cumulative)
            _observe(table, found, dated, column)
            yield found
    if own:
        table.warn_of_unused_columns()


def _observe(table: Table, found: Observations, dated: list[tuple[date, Row]], column: int) -> None:
    """Fill in the values. Several rows for one day are added up only where that was asked for."""
    number = partial(table.number, quantity=quantity_of(found.series))
    first_rows: dict[date, Row] = {}
    for day, row in dated:
        value = table.read(row, column, number)
        first = first_rows.setdefault(day, row)
        if first is row:
            found.values[day] = value
        elif table.options.sum_into_parent:
            so_far = found.values[day]
            found.values[day] = None if so_far is None or value is None else so_far + value
        elif first.cells != row.cells:
            table.refuse(
                f"Row {first.number} is about {found.place.name} on {day} too. "
                "If the rows are its districts, add them up (--sum-into-parent).",
                row,
                column,
            )
    if len(first_rows) == len(dated):
        return
    parts = Counter(day for day, _row in dated)
    most = max(parts.values())
    if not table.options.sum_into_parent:
        table.warn(f"Rows of {found.place.name} that repeat another count once for {found.series}.")
    elif incomplete := [day for day, count in parts.items() if count < most]:
        found.values |= dict.fromkeys(incomplete)
        table.warn(
            f"{found.place.name} has {most} rows on some days. Its {found.series} are unknown "
            f"on the days with fewer: {listed(sorted(incomplete), 4)}."
        )


def _read_wide(table: Table, places: PlaceColumns, *, totals: bool) -> Iterator[Observations]:
    series = series_of_file(table)
    table.found.columns[series] = "a column for each day"
    cumulative = series in cumulative_series(table, {series: totals or None})
    days = day_columns(table)
    table.settle_numbers(table.cells(days))
    number = partial(table.number, quantity=quantity_of(series))
    for row, place in places.rows(table):
        values = {day: table.read(row, column, number) for column, day in days.items()}
        yield Observations(place, series, table.where(row), cumulative, values)


def _read_by_region(table: Table, _codebook: Codebook) -> Iterable[Observations]:
    date_column = table.required_column("date", DATE_SPELLINGS)
    if len(set(table.cells([date_column]))) < len(table.rows):
        raise Refusal(
            "Several rows have one date, but no column is headed “region”. Say which holds the "
            f"regions and which the counts (--map region=COLUMN,cases=COLUMN). {table.on_offer}"
        )
    series = series_of_file(table)
    table.found.columns[series] = "a column for each region"
    cumulative = series in cumulative_series(table, {series: None})
    columns = {c: name for c, name in enumerate(table.header.headings) if name and c != date_column}
    table.settle_dates(table.cells([date_column]))
    table.settle_numbers(table.cells(columns))
    dated = [(day, row) for row in table.rows if (day := table.day(row, date_column))]
    for column, name in columns.items():
        found = Observations(Place(name, name), series, table.where(None, column), cumulative)
        _observe(table, found, dated, column)
        yield found


LONG = Layout(
    "long",
    "One row a region and day",
    lambda header, _codebook: has_place(header) and has_date(header),
    partial(_read_long, own=True),
)
OWID = Layout(
    "owid",
    "Our World in Data",
    lambda header, _codebook: (
        has_date(header)
        and not header.has("region")
        and (header.has("location") or (header.has("country") and header.has("code")))
        and (header.has("iso_code") or header.has("total_cases"))
    ),
    partial(_read_long, own=False),
    published=True,
)
OXCGRT = Layout(
    "oxcgrt",
    "OxCGRT, one row a day",
    lambda header, _codebook: all(map(header.has, ("country_code", "date", "confirmed_cases"))),
    partial(_read_long, own=False),
    published=True,
)
JHU = Layout(
    "jhu",
    "JHU time series",
    lambda header, _codebook: is_jhu(header) and has_day_columns(header),
    lambda table, _codebook: _read_wide(table, JhuPlaces.of(table), totals=True),
    published=True,
)
OXCGRT_WIDE = Layout(
    "oxcgrt_wide",
    "OxCGRT time series, one column a day",
    lambda header, _codebook: (
        header.has("country_code") and header.has("country_name") and has_day_columns(header)
    ),
    lambda table, _codebook: _read_wide(
        table, PlaceColumns.of(table, blank_is_parent=True), totals=True
    ),
    published=True,
)
WIDE = Layout(
    "wide",
    "One column a day",
    lambda header, _codebook: has_place(header) and has_day_columns(header),
    lambda table, _codebook: _read_wide(table, PlaceColumns.of(table), totals=False),
)
BY_REGION = Layout(
    "by_region",
    "One column a region",
    lambda header, _codebook: (
        has_date(header)
        and len(header.by_key) > 1
        and not (has_place(header) or has_series(header) or header.mapping.keys() - {"date"})
    ),
    _read_by_region,
)
