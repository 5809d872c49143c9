"""Reading which NPI a cell names, and the value, households and period of an entry."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from curation.codebook import Codebook, DefinitionData, Kind
from curation.content import EntryData
from curation.periods import DAY
from curation.reading.conventions import Quantity
from curation.reading.dates import qualifier, read_end, read_start
from curation.reading.header import Row
from curation.reading.numbers import readings
from curation.reading.table import Table
from curation.reading.text import Unreadable, is_missing, key, one_line, quoted, unguarded
from curation.validation import entry_faults
from curation.wording import in_words, listed

YES = frozenset({"yes", "y", "true", "on", "x", "inforce"})
NO = frozenset({"no", "n", "false", "off", "none", "nolimit", "notinforce"})


class Npis:
    """A codebook's NPIs by code, name or alias, in that order."""

    def __init__(self, codebook: Codebook) -> None:
        self.by_code = codebook.by_code
        definitions = codebook.definitions
        self.by_key = {key(alias): d for d in definitions for alias in d.aliases}
        self.by_key |= {key(d.name): d for d in definitions} | {key(d.code): d for d in definitions}
        self.by_key.pop("", None)

    def find(self, text: str) -> DefinitionData | None:
        return self.by_code.get(text.strip()) or self.by_key.get(key(text))

    def read(self, text: str) -> DefinitionData:
        if definition := self.find(text):
            return definition
        if not text.strip():
            raise Unreadable("The NPI is missing.")
        close = get_close_matches(key(text[:100]), self.by_key, n=1)
        hint = f"Did you mean {self.by_key[close[0]].code}?" if close else ""
        hint = hint or f"Its codes are {listed(self.by_code, 20)}."
        raise Unreadable(f"The codebook has no NPI {quoted(text)}. {hint}")


def read_value(table: Table, text: str, definition: DefinitionData) -> float | None:
    """None where the cell is blank or says that nobody knows."""
    if definition.kind == Kind.LEVEL and not (is_missing(text) or readings(unguarded(text))):
        return _level_named(text, definition)
    if key(text) in NO:
        return 0
    if key(text) in YES and definition.kind in (Kind.ON_OFF, Kind.SHARE):
        return 1
    value = table.number(text, Quantity.WHOLE if definition.kind == Kind.LIMIT else Quantity.SMALL)
    if fault := definition.value_fault(value):
        raise Unreadable(fault)
    return value


def _level_named(text: str, definition: DefinitionData) -> int:
    """Punctuation counts, since it may be all that tells "<10" from ">10"."""
    name = unguarded(one_line(text)).casefold()
    levels = [n for n, level in enumerate(definition.levels) if one_line(level).casefold() == name]
    if len(levels) == 1:
        return levels[0]
    if key(text) in NO:
        return 0
    known = ", ".join(f"{n} {quoted(level)}" for n, level in enumerate(definition.levels))
    fault = "names several levels" if levels else "is not a level"
    raise Unreadable(f"{quoted(text)} {fault} of {definition.name}. Write one of: {known}.")


def read_households(table: Table, text: str) -> int | None:
    households = None if key(text) in NO else table.number(text, Quantity.WHOLE)
    if households and (households < 0 or households != int(households)):
        raise Unreadable(f"{quoted(text)} is not a number of households.")
    return int(households) if households else None


def read_yes_or_no(text: str) -> bool | None:
    if is_missing(text):
        return None
    if (word := {"1": "yes", "0": "no"}.get(text.strip(), key(text))) not in YES | NO:
        raise Unreadable(f"{quoted(text)} is neither yes nor no.")
    return word in YES


def read_entry(
    table: Table,
    row: Row,
    definition: DefinitionData,
    columns: Mapping[str, int | None],
    **details: Any,
) -> EntryData | None:
    """The entry in the columns `start`, `end`, `value` and `households`; None if at fault."""

    def value_in(text: str) -> float | None:
        if not text.strip() and definition.kind == Kind.ON_OFF:
            return 1
        if columns["value"] is None and households is None:
            table.refuse_lack_of("value", f"{definition.name} needs a value.")
            return None
        if not text.strip() and households is None:
            raise Unreadable(f"{definition.name} needs a value. Write “unknown” if it is.")
        if not text.strip():
            return 0  # Only households are limited.
        if is_missing(text) and key(text) != "unknown":
            table.warn(f"{quoted(text)} was read as unknown.", row, columns["value"])
        return read_value(table, text, definition)

    faults = table.faults
    start = table.dated(row, columns["start"], read_start)
    end = table.dated(row, columns["end"], read_end)
    households = table.read(row, columns["households"], lambda text: read_households(table, text))
    value = table.read(row, columns["value"], value_in)
    if table.faults > faults:
        return None
    if start and qualifier(row.cell(columns["start"])):
        message = f"The true start is not given, so the entry starts on {in_words(start)}."
        table.warn(message, row, columns["start"])
    if end and table.found.end_exclusive:
        if end == start:
            message = "The end is the first day without the measure, so this period has no days."
            table.refuse(message, row, columns["end"])
            return None
        end -= DAY
    entry = EntryData(start=start, end=end, value=value, households=households, **details)
    for field, message in entry_faults(entry, definition):
        table.refuse(message, row, columns[field])
    return None if table.faults > faults else entry
