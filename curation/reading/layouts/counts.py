"""Tables of cases, deaths and other series: a team's own, an agency's, JHU's and OWID's."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import partial

from curation.codebook import Codebook
from curation.errors import Refusal
from curation.reading.claims import Observations, Place
from curation.reading.conventions import Quantity
from curation.reading.layouts.base import Layout
from curation.reading.layouts.days import DATE_SPELLINGS, day_columns, has_date, has_day_columns
from curation.reading.layouts.places import PlaceColumns, has_place
from curation.reading.layouts.values import Npis
from curation.reading.numbers import readings
from curation.reading.table import Header, Row, Table
from curation.reading.text import is_missing, key, listed, quoted

SERIES_NAME = re.compile(r"[a-z][a-z0-9_]{0,59}")
ROLES = ("region", "date", "parent")
# The headings of each series' daily values, and of its running totals.
DAILY = {
    "cases": ("new_cases", "daily_cases", "cases_new", "new_confirmed"),
    "deaths": ("new_deaths", "daily_deaths", "deaths_new", "new_deceased"),
    "first_doses": (),
}
TOTALS = {
    "cases": ("total_cases", "cumulative_cases", "confirmed_cases", "cum_cases", "confirmed"),
    "deaths": ("total_deaths", "cumulative_deaths", "confirmed_deaths", "cum_deaths"),
    "first_doses": ("people_vaccinated",),
}
_SERIES_IN_A_NAME = {"death": "deaths", "recovered": "recovered", "confirmed|cases": "cases"}


def _series_name(text: str) -> str:
    name = re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")
    if not SERIES_NAME.fullmatch(name) or name in ROLES:
        raise Refusal(f"{quoted(text)} cannot name a series. Use letters, digits and _.")
    return name


def _quantity(series: str) -> Quantity:
    if series.endswith("_share"):
        return Quantity.SMALL
    return Quantity.COUNT if series in DAILY else Quantity.ANY


def _is_cumulative(table: Table, series: str, *, by_default: bool) -> bool:
    stated = table.options.cumulative
    if stated is None:
        cumulative = by_default
    elif isinstance(stated, bool):
        # A share or a temperature beside running totals is not one itself.
        cumulative = stated and (series in DAILY or not DAILY.keys() & table.found.columns.keys())
    else:
        cumulative = series in stated
    if cumulative:
        table.found.cumulative.append(series)
    return cumulative


def _series_columns(table: Table, codebook: Codebook, *, others: bool) -> dict[str, int]:
    """The mapped series alone, if any are. Else the known ones, and perhaps other numbers."""
    mapping = table.options.columns
    if mapped := [name for name, heading in mapping.items() if heading and name not in ROLES]:
        return {_series_name(name): table.required_column(name) for name in mapped}
    found = {}
    for series in DAILY:
        spellings = (*DAILY[series], series, *TOTALS[series])
        if table.options.cumulative is True:
            spellings = (*TOTALS[series], series, *DAILY[series])
        heading = next((name for name in spellings if table.header.has(name)), None)
        if heading and series not in mapping:
            found[series] = table.use(series, table.required_column(heading))
            if heading != series:
                del table.found.columns[heading]
    return found | (_other_series(table, codebook, found) if others else {})


def _other_series(table: Table, codebook: Codebook, known: Mapping[str, int]) -> dict[str, int]:
    """Further columns of numbers, where the table has the form of npidb's own."""
    if not table.header.has("region") or any(table.header.headings[c] == "" for c in table.used):
        return {}
    npis, found = Npis(codebook), {}
    for column, heading in enumerate(table.header.headings):
        name = re.sub(r"[^a-z0-9]+", "_", heading.lower()).strip("_")
        is_free = column not in table.used and name not in (*known, *ROLES, "population")
        if is_free and SERIES_NAME.fullmatch(name) and not npis.find(heading):
            cells = {cell for cell in table.cells([column]) if not is_missing(cell)}
            if sum(bool(readings(cell)) for cell in cells) > len(cells) / 2:
                found[name] = table.use(name, table.required_column(heading))
                table.found.columns = {
                    role: h
                    for role, h in table.found.columns.items()
                    if role == name or h != heading
                }
    return found


def _read_long(table: Table, codebook: Codebook, *, own: bool) -> Iterator[Observations]:
    places = PlaceColumns.of(table, blank_is_parent=not own)
    date_column = table.required_column("date", DATE_SPELLINGS)
    columns = _series_columns(table, codebook, others=own)
    if not columns:
        raise Refusal(
            "There is no “cases” or “deaths” column. Say which it is (--map cases=COLUMN). "
            f"The columns are {listed(map(quoted, table.found.headings), 30)}."
        )
    table.settle_dates(table.cells([date_column]))
    table.settle_numbers(table.cells(columns.values()))
    rows: dict[Place, list[tuple[date, Row]]] = {}
    for row, place in places.rows(table):
        if day := table.day(row, date_column):
            rows.setdefault(place, []).append((day, row))
    totals = _headed_as_totals(table, columns)
    for series, column in columns.items():
        cumulative = _is_cumulative(table, series, by_default=series in totals)
        for place, dated in rows.items():
            found = Observations(place, series, table.where(dated[0][1], column), cumulative)
            _observe(table, found, dated, column)
            yield found
    if own:
        table.warn_of_unused_columns()


def _headed_as_totals(table: Table, columns: Mapping[str, int]) -> set[str]:
    keys = {series: key(table.header.headings[column]) for series, column in columns.items()}
    totals = {
        series
        for series, heading in keys.items()
        if series in TOTALS
        and (
            heading in map(key, TOTALS[series]) or re.match("n?cumul|total(cases|deaths)", heading)
        )
    }
    # "Confirmed" beside "Deaths" is JHU's wording for two running totals.
    if keys.get("cases") == "confirmed" and keys.get("deaths") == "deaths":
        totals.add("deaths")
    return totals


def _observe(table: Table, found: Observations, dated: list[tuple[date, Row]], column: int) -> None:
    """Fill in the values. Several rows for one day are added up only where that was asked for."""
    number = partial(table.number, quantity=_quantity(found.series))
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


def _series_of_file(table: Table) -> str:
    """A file that holds one series says which only in its name, or its sheet's."""
    if table.options.series:
        return _series_name(table.options.series)
    for name in (table.grid.sheet, table.found.file):
        named = [s for words, s in _SERIES_IN_A_NAME.items() if re.search(words, name.lower())]
        if named and not ("cases" in name.lower() and len(named) > 1):
            return named[0]
    table.warn("Nothing says which series this is, so it was read as cases (--series).")
    return "cases"


def _read_wide(table: Table, places: PlaceColumns, *, totals: bool) -> Iterator[Observations]:
    series = _series_of_file(table)
    table.found.columns[series] = "a column for each day"
    cumulative = _is_cumulative(table, series, by_default=totals)
    days = day_columns(table)
    table.settle_numbers(table.cells(days))
    number = partial(table.number, quantity=_quantity(series))
    for row, place in places.rows(table):
        values = {day: table.read(row, column, number) for column, day in days.items()}
        yield Observations(place, series, table.where(row), cumulative, values)


class JhuPlaces(PlaceColumns):
    """JHU has no codes, and a province's name can be a country's too. Its own keys are unique."""

    def place(self, row: Row) -> Place | None:
        place = None
        for column in (self.parent_code, self.code, self.name):
            if name := row.name(column):
                place = Place(f"{name}, {place.code}" if place else name, name, place)
        return place

    @classmethod
    def of(cls, table: Table, *, blank_is_parent: bool = True) -> "JhuPlaces":
        return cls(
            code=table.required_column("province_state"),
            name=table.column("admin2"),
            parent_code=table.required_column("country_region"),
        )


def is_jhu(header: Header) -> bool:
    return header.has("province_state") and header.has("country_region")


def _read_by_region(table: Table, _codebook: Codebook) -> Iterable[Observations]:
    date_column = table.required_column("date", DATE_SPELLINGS)
    series = _series_of_file(table)
    table.found.columns[series] = "a column for each region"
    cumulative = _is_cumulative(table, series, by_default=False)
    columns = {c: name for c, name in enumerate(table.header.headings) if name and c != date_column}
    table.settle_dates(table.cells([date_column]))
    table.settle_numbers(table.cells(columns))
    dated = [(day, row) for row in table.rows if (day := table.day(row, date_column))]
    for column, name in columns.items():
        found = Observations(Place(name, name), series, table.where(None, column), cumulative)
        _observe(table, found, dated, column)
        yield found


def _has_series(header: Header) -> bool:
    return any(header.has(series, (*DAILY[series], *TOTALS[series])) for series in DAILY)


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
        and not (has_place(header) or _has_series(header) or header.mapping.keys() - {"date"})
    ),
    _read_by_region,
)
