"""A table's header and its rows."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from curation.reading.text import key, one_line, trimmed, unguarded


class Row(NamedTuple):
    """`number` is the one a spreadsheet shows."""

    number: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def name(self, column: int | None) -> str:
        return unguarded(one_line(self.cell(column)))

    def prose(self, column: int | None) -> str:
        return unguarded(trimmed(self.cell(column)))


class Header:
    """Finds columns whatever their case, spacing and order. A user's mapping comes first."""

    def __init__(self, cells: Sequence[str], mapping: Mapping[str, str]) -> None:
        self.headings = [unguarded(one_line(cell)) for cell in cells]
        self.mapping = mapping
        self.by_key: dict[str, list[int]] = {}
        for column, heading in enumerate(self.headings):
            self.by_key.setdefault(key(heading), []).append(column)
        self.by_key.pop("", None)

    def candidates(self, role: str, spellings: Iterable[str] = ()) -> list[int]:
        """The columns under the first of these spellings that the header has."""
        if role in self.mapping:
            return self._mapped(self.mapping[role])
        taken = {column for name in self.mapping.values() for column in self._mapped(name)}
        for spelling in (role, *spellings):
            if columns := [column for column in self.headed(spelling) if column not in taken]:
                return columns
        return []

    def has(self, role: str, spellings: Iterable[str] = ()) -> bool:
        return bool(self.candidates(role, spellings))

    def headed(self, name: str) -> list[int]:
        return self.by_key.get(key(name), [])

    def _mapped(self, name: str) -> list[int]:
        """A mapping can tell "Cases" from "Cases (%)" by spelling one exactly."""
        columns = self.headed(name)
        return [column for column in columns if self.headings[column] == name] or columns
