"""Sheets with a block of columns for each NPI, as Sharma et al. and Brauner et al. kept them.

A row is not a record: each block lists its own entries down a region's rows. Only a block's dates
and values name their NPI; its sources and quotes are known by the date column that they follow.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from curation.codebook import Codebook, DefinitionData
from curation.content import Citation, EntryData, Evidence, joined, pooled
from curation.errors import Refusal
from curation.reading.claims import LEFT_BLANK, Claims, Place
from curation.reading.dates import qualifier
from curation.reading.evidence import from_sheet
from curation.reading.header import Header, Row
from curation.reading.layouts.base import Layout
from curation.reading.layouts.places import PlaceColumns
from curation.reading.layouts.values import Npis, read_entry
from curation.reading.table import Table
from curation.reading.text import Unreadable, is_missing, key, narrowed, quoted
from curation.reading.workbooks import column_letters

_TAG_LAST = re.compile(r"(start|end)[ _]?date[ _]*\((.+)\)", re.IGNORECASE)
_TAG_FIRST = re.compile(r"[\"“]?(.+?)[\"”]?[ _](start|end)[ _]?date", re.IGNORECASE)
_NO_ENTRY = frozenset({"no", "na", "never", "none"})
# The starts of headings, as keys, and the role of each.
_BEFORE_THE_START = {
    "limitonnumberofpeople": "value",
    "levelofnpi": "value",
    "limitonnumberofhouseholds": "households",
    "description": "description",
    "whatisthereason": "reason",
}
_AFTER_A_DATE = {"source": "sources", "quot": "quote"}
_UNIVERSITY_COUNT = "howmanyuniversities"


@dataclass
class Block:
    tag: str = ""
    columns: dict[str, int | None] = field(
        default_factory=lambda: dict.fromkeys(("start", "end", "value", "households"))
    )

    def prose(self, row: Row, role: str) -> str:
        return row.prose(self.columns.get(role))

    def evidence(self, row: Row, end: str) -> Evidence:
        return from_sheet(self.prose(row, f"{end}_sources"), self.prose(row, f"{end}_quote"))

    def description(self, row: Row) -> str:
        reason = self.prose(row, "reason")
        return joined([self.prose(row, "description"), reason and f"Reason: {reason}"])


def _date_heading(heading: str) -> tuple[str, str] | None:
    """Which end a heading is about, and the tag of its NPI."""
    if match := _TAG_LAST.fullmatch(narrowed(heading)):
        return match[1].lower(), match[2]
    if match := _TAG_FIRST.fullmatch(heading):
        return match[2].lower(), match[1]
    return None


def _role(heading: str, roles: dict[str, str]) -> str | None:
    return next((role for start, role in roles.items() if key(heading).startswith(start)), None)


def _blocks(table: Table) -> list[Block]:
    blocks: list[Block] = []
    coming, last_date = Block(), ""
    for column, heading in enumerate(table.header.headings):
        if role := _role(heading, _BEFORE_THE_START):
            block, last_date = coming, ""
        elif role := _role(heading, _AFTER_A_DATE):
            block, role = blocks[-1] if last_date else Block(), f"{last_date}_{role}"
        elif dated := _date_heading(heading):
            role = last_date = dated[0]
            if role == "start":
                coming.tag = dated[1]
                blocks.append(coming)
                coming = Block()
            block = blocks[-1] if blocks and key(blocks[-1].tag) == key(dated[1]) else Block()
        else:
            continue
        if block.columns.get(role) is not None or not (block.tag or block is coming):
            raise _out_of_place(table, column)
        block.columns[role] = column
        table.used.add(column)
    if not blocks:
        raise Refusal("No column is headed like “Start date (NPI)” or “NPI Start Date”.")
    for block in blocks:
        _require_whole(table, block)
    return blocks


def _require_whole(table: Table, block: Block) -> None:
    if block.columns["end"] is None:
        raise Refusal(f"The block {quoted(block.tag)} has no “End date” column after its start.")
    for column in filter(None, (block.columns["value"], block.columns["households"])):
        tag = re.search(r"\(([^()]+)\)$", table.header.headings[column])
        if tag and key(tag[1]) not in (key(block.tag), "04", "onlyxpeopleorfewer"):
            raise _out_of_place(table, column)


def _out_of_place(table: Table, column: int) -> Refusal:
    return Refusal(
        f"Column {column_letters(column)}, {quoted(table.header.headings[column])}, is out of "
        "place. In this layout an NPI's columns stay together, with each date before its sources."
    )


def _read(
    table: Table, codebook: Codebook, rows: list[tuple[Row, Place]], *, end_exclusive: bool
) -> Iterator[Claims]:
    stated = table.options.end_exclusive
    table.found.end_exclusive = end_exclusive if stated is None else stated
    blocks = _blocks(table)
    table.settle_dates(table.cells(b.columns[end] for b in blocks for end in ("start", "end")))
    table.settle_numbers(table.cells(b.columns[c] for b in blocks for c in ("value", "households")))
    npis = Npis(codebook)
    mapped = {key(tag): code for code, tag in table.options.columns.items()}
    for block in blocks:
        try:
            definition = npis.read(mapped.get(key(block.tag), block.tag))
        except Unreadable as fault:
            table.refuse(str(fault), table.header_row, block.columns["start"])
            continue
        table.found.columns[definition.code] = block.tag
        timelines: dict[Place, Claims] = {}
        for row, place in rows:
            if place not in timelines:
                timelines[place] = Claims(place, definition.code, table.where(row), is_block=True)
            if any(map(row.cell, block.columns.values())):
                _add_row(table, row, block, definition, timelines[place])
        for claims in timelines.values():
            # Beside entries, a "no" only fills a row that this block has no use for.
            claims.never_in_force &= not claims.entries
            yield claims


def _add_row(
    table: Table, row: Row, block: Block, definition: DefinitionData, claims: Claims
) -> None:
    start, end = (row.name(block.columns[role]) for role in ("start", "end"))
    description = block.description(row)
    start_evidence, end_evidence = block.evidence(row, "start"), block.evidence(row, "end")
    if not start or key(start) in _NO_ENTRY:
        value = "" if start else row.name(block.columns["value"])
        if any(character.isdigit() for character in end + value):
            table.refuse("This entry has no start date.", row, block.columns["start"])
        claims.never_in_force |= bool(start)
        claims.evidence += [Evidence(comment=description), start_evidence, end_evidence]
        return
    if qualifier(end):
        end_evidence = pooled([end_evidence, Evidence(comment=f"The end is given as “{end}”.")])
    if entry := read_entry(
        table,
        row,
        definition,
        block.columns,
        description=description,
        start_evidence=start_evidence,
        end_evidence=end_evidence,
    ):
        claims.entries.append((entry, table.where(row)))


def _sharma_places(table: Table) -> list[tuple[Row, Place]]:
    """Each row's local area, or else its region. Rows that name no more than a country go."""
    region, local = table.required_column("region"), table.column("local_area")
    country = table.column("parent", ["country"])
    rows = []
    for row in table.rows:
        name = row.name(region if is_missing(row.cell(local)) else local)
        parent = row.name(country)
        if name:
            rows.append((row, Place(name, name, Place(parent, parent) if parent else None)))
        elif any(cell.strip() for column, cell in enumerate(row.cells) if column != country):
            table.refuse("The region is missing.", row, region)
    return rows


def _read_sharma(table: Table, codebook: Codebook) -> list[Claims]:
    rows = _sharma_places(table)
    timelines = list(_read(table, codebook, rows, end_exclusive=False))
    for column, heading in enumerate(table.header.headings):
        if key(heading).startswith(_UNIVERSITY_COUNT):
            without = {place: row for row, place in rows if re.match(r"0(?!\d)", row.name(column))}
            for claims in timelines:
                if claims.npi == "universities" and claims.place in without:
                    row = without[claims.place]
                    _students_are_always_away(claims, row.name(column), table.where(row))
    return timelines


def _students_are_always_away(claims: Claims, answer: str, where: str) -> None:
    if not claims.entries:
        citation = Citation(title="The sheet's count of universities in this area", quote=answer)
        entry = EntryData(
            description="The area has no university, so its students count as away throughout.",
            start_evidence=Evidence(citations=(citation,)),
        )
        claims.entries.append((entry, where))
        if not claims.never_in_force:
            claims.evidence.append(Evidence(comment=f"{LEFT_BLANK} The area has no university."))
        claims.never_in_force = False


def _read_brauner(table: Table, codebook: Codebook) -> Iterator[Claims]:
    return _read(table, codebook, list(PlaceColumns.of(table).rows(table)), end_exclusive=True)


def _has_blocks(header: Header, pattern: re.Pattern[str]) -> bool:
    """A table of entries may head a column "Policy start date" too, but it has an NPI column."""
    dated = sum(bool(pattern.fullmatch(narrowed(heading))) for heading in header.headings)
    return dated >= 2 and not header.has("npi") and not header.has("start")


SHARMA = Layout(
    "sharma",
    "Blocks of entries (Sharma et al.)",
    lambda header, _codebook: _has_blocks(header, _TAG_LAST),
    _read_sharma,
)
BRAUNER = Layout(
    "brauner",
    "One row a country (Brauner et al.)",
    lambda header, _codebook: _has_blocks(header, _TAG_FIRST),
    _read_brauner,
)
