"""Which series a table holds, in which columns, and whether they are running totals."""

import re

from curation.codebook import Codebook
from curation.errors import Refusal
from curation.reading.conventions import Quantity
from curation.reading.header import Header
from curation.reading.layouts.values import Npis
from curation.reading.table import Table
from curation.reading.text import identifier, key, quoted

ROLES = ("region", "date", "parent")
# The headings of each count's daily values, and of its running totals.
DAILY = {
    "cases": ("new_cases", "daily_cases", "cases_new", "new_confirmed"),
    "deaths": ("new_deaths", "daily_deaths", "deaths_new", "new_deceased"),
}
TOTALS = {
    "cases": ("total_cases", "cumulative_cases", "confirmed_cases", "cum_cases", "confirmed"),
    "deaths": ("total_deaths", "cumulative_deaths", "confirmed_deaths", "cum_deaths"),
}
SERIES_SPELLINGS = {series: (*DAILY[series], *TOTALS[series]) for series in DAILY}
# Stored as a running total, because few places report it every day.
FIRST_DOSES = "first_doses"
_IN_A_FILE_NAME = {"death": "deaths", "recovered": "recovered", "confirmed|cases": "cases"}


def quantity_of(series: str) -> Quantity:
    if series.endswith("_share"):
        return Quantity.SMALL
    return Quantity.COUNT if series in (*DAILY, FIRST_DOSES) else Quantity.ANY


def has_series(header: Header) -> bool:
    return any(header.has(series, names) for series, names in SERIES_SPELLINGS.items())


def series_columns(table: Table, codebook: Codebook) -> dict[str, int]:
    """The mapped series and the known ones. In npidb's own form, other columns of numbers too."""
    mapping = table.options.columns
    mapped = [name for name, heading in mapping.items() if heading and name not in ROLES]
    found = {_series_name(name): table.required_column(name) for name in mapped}
    spellings = {series: (*DAILY[series], series, *TOTALS[series]) for series in DAILY}
    if table.options.cumulative is True:
        spellings = {series: (*TOTALS[series], series, *DAILY[series]) for series in DAILY}
    for series, names in (spellings | {FIRST_DOSES: (FIRST_DOSES, "people_vaccinated")}).items():
        heading = next(filter(table.header.has, names), None)
        if heading and series not in found and series not in mapping:
            found[series] = table.column_headed(heading, role=series)
    if table.header.has("region") and not mapped:
        npis = Npis(codebook)
        for column, heading in enumerate(table.header.headings):
            name = identifier(heading)
            is_free = name and name not in (*found, *mapping, *ROLES, "population")
            is_free = is_free and column not in table.used and not npis.find(heading)
            if is_free and table.holds_numbers(column):
                found[name] = table.use(name, column)
    return found


def headed_as_totals(table: Table, columns: dict[str, int]) -> dict[str, bool | None]:
    """Whether each series' heading says running totals, or daily values, or neither."""
    keys = {series: key(table.header.headings[column]) for series, column in columns.items()}
    said: dict[str, bool | None] = dict.fromkeys(columns)
    for series in DAILY.keys() & keys.keys():
        if keys[series] in map(key, TOTALS[series]) or re.match("n?cum|total(?!e)", keys[series]):
            said[series] = True
        elif re.match("new|daily", keys[series]):
            said[series] = False
    # "Confirmed" beside "Deaths" is JHU's wording for two running totals.
    if keys.get("cases") == "confirmed" and keys.get("deaths") == "deaths":
        said["deaths"] = True
    return said


def cumulative_series(table: Table, headed: dict[str, bool | None]) -> set[str]:
    """The series to be differenced: as the user says, or else as their headings do."""
    stated = table.options.cumulative
    if stated is None:
        chosen = {series for series, is_total in headed.items() if is_total}
    elif stated is True:
        # Beside running totals, a share or a column of new cases is not one itself.
        counts = headed.keys() & DAILY.keys() or headed.keys() - {FIRST_DOSES}
        chosen = {series for series in counts if headed[series] is not False} or counts
    else:
        chosen = set(stated or ())
        if unknown := sorted(chosen - headed.keys()):
            table.warn(f"There is no series {quoted(unknown[0])} here to read as running totals.")
    table.found.cumulative = sorted(chosen & headed.keys())
    return chosen


def series_of_file(table: Table) -> str:
    """A file that holds one series says which only in its name, or its sheet's."""
    if table.options.series:
        return _series_name(table.options.series)
    for name in (table.grid.sheet.lower(), table.found.file.lower()):
        named = [series for words, series in _IN_A_FILE_NAME.items() if re.search(words, name)]
        if named and not ("cases" in name and len(named) > 1):
            return named[0]
    table.warn("Nothing says which series this is, so it was read as cases (--series).")
    return "cases"


def _series_name(text: str) -> str:
    name = identifier(text)
    if not name or name in ROLES:
        raise Refusal(f"{quoted(text)} cannot name a series. Use letters, digits and _.")
    return name
