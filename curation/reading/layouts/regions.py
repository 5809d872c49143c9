"""Tables of regions, with their parents, populations, aliases and covariates."""

import re
from collections.abc import Iterator
from functools import partial

from curation.codebook import Codebook
from curation.reading.claims import Place, RegionRow
from curation.reading.conventions import Quantity
from curation.reading.header import Row
from curation.reading.layouts.base import Layout
from curation.reading.layouts.places import COUNTRY_CODES, COUNTRY_NAMES, JhuPlaces, is_jhu
from curation.reading.layouts.values import read_yes_or_no
from curation.reading.table import Table
from curation.reading.text import Unreadable, identifier, is_missing, one_line, quoted

CODES = ("region_code", "id")
NAMES = ("region_name", "region")
POPULATIONS = ("pop", "inhabitants", "t_pop_2020")


def _population(table: Table, text: str) -> int | None:
    number = table.number(text, Quantity.WHOLE)
    if number is not None and (number < 0 or number != int(number)):
        raise Unreadable(f"{quoted(text)} is not a number of people.")
    return None if number is None else int(number)


class _Covariates:
    """Every column not yet used: as numbers where it mostly holds them, and else as text."""

    def __init__(self, table: Table, population: int | None) -> None:
        self.table = table
        mapped = [role for role in table.options.columns if role not in table.found.columns]
        self.columns = {
            name: column
            for role in mapped
            if (name := identifier(role)) and (column := table.column(role)) is not None
        }
        for column, heading in enumerate(table.header.headings):
            name = identifier(heading)
            if name and column not in table.used and name not in (*self.columns, *mapped):
                self.columns[name] = table.use(name, column)
        self.numeric = {column for column in self.columns.values() if table.holds_numbers(column)}
        table.settle_numbers(table.cells([population, *self.numeric]))

    def of(self, row: Row) -> dict[str, float | str]:
        number = partial(self.table.number, quantity=Quantity.ANY)
        found: dict[str, float | str] = {}
        for name, column in self.columns.items():
            if column not in self.numeric:
                if text := re.sub(r"^'(.*)'$", r"\1", row.name(column)):
                    found[name] = text
            elif (value := self.table.read(row, column, number)) is not None:
                found[name] = value
        return found


def _read(table: Table, _codebook: Codebook) -> Iterator[RegionRow]:
    # With a code of npidb's own, a row defines a region. Otherwise it finds one by any name.
    defines = table.header.has("code", CODES) and table.header.has("name", NAMES)
    code = table.column("code", (*CODES, *COUNTRY_CODES))
    is_by_country = code is not None and not table.header.has("code", CODES)
    table.found.published = is_by_country
    name = table.column("name", ("region_name", *COUNTRY_NAMES) if is_by_country else NAMES)
    if code is None and name is None:
        code = table.required_column("code", COUNTRY_NAMES)
    parent = table.column("parent", ["parent_code"])
    population = table.column("population", POPULATIONS)
    aliases, tracked = table.column("aliases", ["alias"]), table.column("tracked")
    covariates = _Covariates(table, population)
    for row in table.rows:
        if not (row.name(code) or row.name(name)):
            table.refuse("The region has neither a code nor a name.", row, code)
            continue
        yield RegionRow(
            place=Place(row.name(code) or row.name(name), row.name(name) or row.name(code)),
            where=table.where(row),
            defines=defines,
            parent=row.name(parent),
            population=table.read(row, population, partial(_population, table)),
            aliases=tuple(filter(None, map(one_line, re.split(r"[;|\n]", row.prose(aliases))))),
            covariates=covariates.of(row),
            tracked=table.read(row, tracked, read_yes_or_no),
        )
    table.warn_of_unused_columns()


def _read_jhu(table: Table, _codebook: Codebook) -> Iterator[RegionRow]:
    places = JhuPlaces.of(table)
    population = table.required_column("population")
    iso = [table.column("iso3"), table.column("iso2")]
    table.settle_numbers(table.cells([population]))
    for row, place in places.rows(table):
        codes = [] if place.parent else [row.name(column) for column in iso]
        yield RegionRow(
            place=place,
            where=table.where(row),
            population=table.read(row, population, partial(_population, table)),
            aliases=tuple(code for code in codes if code == "NA" or not is_missing(code)),
        )


TABLE = Layout(
    "regions",
    "One row a region",
    lambda header, _codebook: (
        len(header.by_key) > 1
        and (header.has("code", (*CODES, *COUNTRY_CODES)) or header.has("name", NAMES))
    ),
    _read,
)
JHU_LOOKUP = Layout(
    "jhu",
    "JHU's look-up table",
    lambda header, _codebook: is_jhu(header) and header.has("population"),
    _read_jhu,
    published=True,
)
