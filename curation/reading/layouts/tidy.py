"""One row for each entry: the table that npidb exports."""

from collections.abc import Iterable
from typing import Any, Literal

import pydantic

from curation.codebook import Codebook, DefinitionData
from curation.content import Data, Decision, EntryData, Evidence, Origin
from curation.documents import holds_null_character
from curation.errors import problems_in
from curation.periods import NOT_IN_FORCE
from curation.reading import limits
from curation.reading.claims import Claims, Place
from curation.reading.evidence import EvidenceCells, as_cells, from_cells
from curation.reading.header import Header, Row
from curation.reading.layouts.base import Layout
from curation.reading.layouts.places import PlaceColumns, has_place
from curation.reading.layouts.values import Npis, read_entry, read_yes_or_no
from curation.reading.table import Table
from curation.reading.text import Unreadable, is_missing, key, trimmed
from curation.wording import listed

END_EVIDENCE = tuple(f"end_{name}" for name in EvidenceCells._fields)
REQUIRED = {
    "npi": ("npi_code", "npi_name", "measure", "intervention", "policy"),
    "start": ("start_date", "date_start", "from", "first_day", "begin", "date_from"),
    "end": ("end_date", "date_end", "to", "until", "last_day", "date_to"),
}
OPTIONAL = {
    "value": ("level", "limit", "people", "share"),
    "households": ("household_limit", "household"),
    "source": ("sources", "url", "link", "source_url", "start_source"),
    "quote": ("quotes", "quotation", "start_quote"),
    "archived_source": ("archived_url", "archive"),
    "source_title": ("title",),
    "comment": ("comments", "note", "notes"),
    **dict.fromkeys((*END_EVIDENCE, "description", "never_in_force", "details_json"), ()),
}
COLUMNS = ("region", *REQUIRED, *OPTIONAL)
_NEVER = frozenset({"no", "never", "neverinforce"})
# Stands in for an unknown NPI, so that the row's dates are checked all the same.
_ANY_NPI = DefinitionData(code="npi", name="NPI")


class Details(Data):
    """What the plain cells of a row cannot hold. The last two concern its whole timeline."""

    format: Literal[1]
    description: str | None = None
    start_evidence: Evidence | None = None
    end_evidence: Evidence | None = None
    origin: Origin | None = None
    evidence: Evidence = Evidence()
    decisions: tuple[Decision, ...] = ()


NO_DETAILS = Details(format=1)


def _recognises(header: Header, _codebook: Codebook) -> bool:
    return has_place(header) and all(header.has(role, REQUIRED[role]) for role in ("npi", "start"))


def _read(table: Table, codebook: Codebook) -> Iterable[Claims]:
    if len(table.rows) > limits.MOST_ENTRIES:
        raise limits.TooLarge(f"A file can have {limits.MOST_ENTRIES:,} entries at most. Split it.")
    with table.seeking(REQUIRED | OPTIONAL):
        places = PlaceColumns.of(table)
        columns: dict[str, int | None] = {
            role: table.required_column(role, spellings) for role, spellings in REQUIRED.items()
        }
        columns |= {role: table.column(role, spellings) for role, spellings in OPTIONAL.items()}
    table.found.end_exclusive = bool(table.options.end_exclusive)
    table.settle_dates(table.cells([columns["start"], columns["end"]]))
    table.settle_numbers(table.cells([columns["value"], columns["households"]]))
    npis = Npis(codebook)
    timelines: dict[tuple[Place, str], Claims] = {}
    blank_starts = []
    for row, place in places.rows(table):
        if definition := table.read(row, columns["npi"], npis.read):
            claims = timelines.setdefault(
                (place, definition.code), Claims(place, definition.code, table.where(row))
            )
            entry = _add_row(table, row, columns, definition, claims)
            if entry and entry.state != NOT_IN_FORCE and not row.name(columns["start"]):
                blank_starts.append(row.number)
        else:
            read_entry(table, row, _ANY_NPI, {**columns, "value": None, "households": None})
    table.warn_of_unused_columns()
    # In a file that npidb did not write, a blank may be a date that someone forgot.
    if blank_starts and columns["details_json"] is None:
        table.warn(f"A blank start was read as before the window, in row {listed(blank_starts)}.")
    return timelines.values()


def _add_row(
    table: Table,
    row: Row,
    columns: dict[str, int | None],
    definition: DefinitionData,
    claims: Claims,
) -> EntryData | None:
    """Add what the row says to the claims. Returns its entry, if it has one."""
    details = table.read(row, columns["details_json"], _details) or NO_DETAILS
    texts = _texts(row, columns, details)
    claims.evidence.append(details.evidence)
    claims.decisions += details.decisions
    start, end, value = (row.name(columns[role]) for role in ("start", "end", "value"))
    never = table.read(row, columns["never_in_force"], read_yes_or_no)
    is_off = value in ("0", "0.0", "0,0") or key(value) in ("no", "false")
    has_no_dates = (not start or key(start) in _NEVER) and (is_missing(end) or key(end) in _NEVER)
    if never is None:
        never = key(start) in _NEVER or (has_no_dates and is_off)
        never &= not row.name(columns["households"])
    if never:
        if not has_no_dates or (value and not is_off):
            table.refuse("A row that says never in force can have no dates and no value.", row)
        claims.never_in_force = True
        description = Evidence(comment=texts["description"])
        claims.evidence += [texts["start_evidence"], texts["end_evidence"], description]
    elif not (start or end or value):
        message = "The row has no dates and no value. For never in force, give the value 0."
        table.refuse(message, row, columns["start"])
    elif entry := read_entry(table, row, definition, columns, origin=details.origin, **texts):
        claims.entries.append((entry, table.where(row)))
        return entry
    return None


def _details(text: str) -> Details | None:
    if holds_null_character(text):
        raise Unreadable("Text cannot hold a null character.")
    try:
        return Details.model_validate_json(text) if text.strip() else None
    except pydantic.ValidationError as error:
        fault = problems_in(error)[0]
        raise Unreadable(f"This is not as npidb wrote it ({fault}). Clear the cell.") from None


def _texts(row: Row, columns: dict[str, int | None], details: Details) -> dict[str, Any]:
    """The description and evidence: in their exact form, unless someone has edited the cells."""
    description = row.prose(columns["description"])
    if details.description is not None and trimmed(details.description) == description:
        description = details.description
    texts: dict[str, Any] = {"description": description}
    for name, roles in (("start_evidence", EvidenceCells._fields), ("end_evidence", END_EVIDENCE)):
        cells = EvidenceCells(*(row.prose(columns[role]) for role in roles))
        exact = getattr(details, name)
        texts[name] = exact if exact is not None and as_cells(exact) == cells else from_cells(cells)
    return texts


TIDY = Layout("entries", "One row an entry", _recognises, _read)
