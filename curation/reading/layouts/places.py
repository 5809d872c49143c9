"""The columns that say which region a row is about."""

from collections.abc import Iterator
from dataclasses import dataclass

from curation.reading.claims import Place
from curation.reading.header import Header, Row
from curation.reading.table import Table

LOCAL_CODES = ("region_code", "area_code", "code", "geo_id")
LOCAL_NAMES = (
    "region_name",
    "area",
    "area_name",
    "local_area",
    "province_state",
    "state",
    "province",
    "canton",
    "district",
    "county",
)
COUNTRY_CODES = ("country_code", "iso_code", "iso3c", "iso3", "iso")
COUNTRY_NAMES = ("country", "country_name", "country_region", "location", "entity", "country_area")
SPELLINGS = (*LOCAL_CODES, *LOCAL_NAMES, *COUNTRY_CODES, *COUNTRY_NAMES)


def has_place(header: Header) -> bool:
    return header.has("region", SPELLINGS)


@dataclass(frozen=True)
class PlaceColumns:
    """A row's region, within its parent or country. A row with no region is about the country."""

    code: int | None
    name: int | None
    parent_code: int | None = None
    parent_name: int | None = None
    # Whether a blank region means the whole parent, as it does in trackers' files.
    blank_is_parent: bool = False

    @classmethod
    def of(cls, table: Table, *, blank_is_parent: bool = False) -> "PlaceColumns":
        header = table.header
        if "region" in table.options.columns:
            code = table.required_column("region")
            return cls(code, None, table.column("parent"))
        has_local = header.has("region", (*LOCAL_CODES, *LOCAL_NAMES))
        only_named = not header.has("region", LOCAL_CODES) and header.has("region_name")
        if not has_local or (only_named and not header.has("parent", COUNTRY_NAMES)):
            # Brauner et al. head a country's name "Region Name", beside "Country Code".
            code = table.required_column("region", (*COUNTRY_CODES, *COUNTRY_NAMES, *LOCAL_NAMES))
            return cls(code, table.column("region_name", COUNTRY_NAMES))
        if header.has("region") and header.has("region_code"):
            code, name = table.required_column("region_code"), table.column("region")
        else:
            code = table.required_column("region", (*LOCAL_CODES, *LOCAL_NAMES))
            named_apart = header.has("region_code", LOCAL_CODES) or header.has("region_name")
            name = table.column("region_name", LOCAL_NAMES) if named_apart else None
        parent_code = table.column("parent", (*COUNTRY_CODES, *COUNTRY_NAMES))
        parent_name = (
            table.column("parent_name", COUNTRY_NAMES) if parent_code is not None else None
        )
        return cls(code, name, parent_code, parent_name, blank_is_parent)

    def place(self, row: Row) -> Place | None:
        parent = _place(row, self.parent_code, self.parent_name)
        place = _place(row, self.code, self.name)
        if place is None:
            return parent if self.blank_is_parent else None
        return place._replace(parent=parent) if parent and parent.code != place.code else place

    def rows(self, table: Table) -> Iterator[tuple[Row, Place]]:
        for row in table.rows:
            if place := self.place(row):
                yield row, place
            else:
                table.refuse("The region is missing.", row, self.code)


def _place(row: Row, code_column: int | None, name_column: int | None) -> Place | None:
    code, name = row.name(code_column), row.name(name_column)
    return Place(code or name, name or code) if code or name else None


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
