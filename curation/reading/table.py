"""A grid with its header found: cells by column, read under the file's conventions."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from itertools import chain
from typing import TypeVar

from curation.errors import Refusal
from curation.periods import Window
from curation.reading import conventions
from curation.reading.conventions import Quantity
from curation.reading.dates import AmbiguousDate, DateOrder, read_date
from curation.reading.files import Grid
from curation.reading.header import Header, Row
from curation.reading.numbers import AmbiguousNumber, read_number, readings
from curation.reading.options import Options
from curation.reading.report import Conventions, Report
from curation.reading.text import Numeral, Unreadable, is_missing, key, one_line, quoted, unguarded
from curation.reading.workbooks import column_letters
from curation.wording import counted, listed

T = TypeVar("T")

_TOTALS = frozenset({"total", "totals", "grandtotal", "sum", "gesamt", "summe", "totale", "totaal"})
_SPREADSHEET_ERROR = re.compile(r"#(REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|N/A|UNCALCULATED!|##+)")


class Table:
    """Reading a cell that is at fault reports it and gives None, so that every fault is listed.

    `found` collects how the file was read, for the preview to show.
    """

    def __init__(
        self,
        grid: Grid,
        header_index: int,
        found: Conventions,
        window: Window,
        options: Options,
        report: Report,
    ) -> None:
        self.grid, self.found, self.window = grid, found, window
        self.options, self.report = options, report
        self.header_row = Row(header_index + 1, grid.rows[header_index])
        self.header = Header(self.header_row.cells, options.columns)
        self.used: set[int] = set()
        self.faults = 0
        self._order, self._mark = options.dates, options.decimal
        self._has_plain_integers = False
        self._said: set[str] = set()
        self._days: dict[str, date] = {}
        self.rows = self._body()
        found.rows = len(self.rows)

    def _body(self) -> list[Row]:
        below = enumerate(self.grid.rows[self.header_row.number :], self.header_row.number + 1)
        rows = [
            Row(number, cells)
            for number, cells in below
            if any(map(one_line, cells)) and cells != self.header_row.cells
        ]
        while len(rows) > 1 and len(self.header.by_key) > 2 and _is_footnote(rows[-1]):
            note = rows.pop()
            self.warn(f"{quoted(' '.join(note.cells))} was left out as a footnote or total.", note)
        if not rows:
            raise Refusal("There are no rows under the header.")
        if self.grid.separator:
            self._check_widths(rows)
        return rows

    def _check_widths(self, rows: list[Row]) -> None:
        width = len(self.header.headings)
        for row in rows:
            if len(row.cells) > width and any(map(one_line, row.cells[width:])):
                self.refuse(
                    f"The row has {len(row.cells)} cells and the header {width}. "
                    f"A cell that holds {self.grid.separator!r} needs quotation marks around it.",
                    row,
                )
        usual = min(width, max(len(row.cells) for row in rows))
        short = [row for row in rows if len(row.cells) < usual]
        if short == rows[-1:] and self.grid.ends_mid_line:
            self.refuse("The file stops in the middle of this row. Is it complete?", rows[-1])
        elif short:
            numbers = listed(row.number for row in short)
            self.warn(f"The missing cells at the end of these rows count as blank: {numbers}.")

    def where(self, row: Row | None = None, column: int | None = None) -> str:
        parts = [self.found.file, f"row {row.number}" if row else ""]
        if column is not None:
            heading = self.header_row.name(column)
            named = f" {quoted(heading)}" if heading and row != self.header_row else ""
            parts.append(f"column {column_letters(column)}{named}")
        return ", ".join(filter(None, parts))

    def refuse(self, message: str, row: Row | None = None, column: int | None = None) -> None:
        self.faults += 1
        self.report.refuse(message, self.where(row, column))

    def warn(self, message: str, row: Row | None = None, column: int | None = None) -> None:
        self.report.warn(message, self.where(row, column))

    def column(self, role: str, spellings: Iterable[str] = ()) -> int | None:
        columns = self.header.candidates(role, spellings)
        if not columns and (heading := self.options.columns.get(role)):
            raise Refusal(f"There is no column {quoted(heading)} for {role}. {self.on_offer}")
        return self.use(role, self._only(columns)) if columns else None

    def column_headed(self, heading: str, *, role: str) -> int:
        return self.use(role, self._only(self.header.headed(heading)))

    def _only(self, columns: list[int]) -> int:
        if len(columns) > 1:
            raise Refusal(
                f"Columns {listed(map(column_letters, columns))} are each headed "
                f"{quoted(self.header.headings[columns[0]])}. Rename or remove all but one."
            )
        return columns[0]

    @property
    def on_offer(self) -> str:
        return f"The columns are {listed(map(quoted, self.found.headings), 30)}."

    def holds_numbers(self, column: int) -> bool:
        """Whether most of its cells are numbers. One with a leading zero makes them codes."""
        cells = {cell.strip() for cell in self.cells([column]) if not is_missing(cell)}
        if any(re.fullmatch(r"0\d+", cell) for cell in cells):
            return False
        return 2 * sum(bool(readings(cell)) for cell in cells) >= max(len(cells), 1)

    def required_column(self, role: str, spellings: Iterable[str] = ()) -> int:
        column = self.column(role, spellings)
        if column is None:
            raise Refusal(self._lack_of(role))
        return column

    def refuse_lack_of(self, role: str, need: str) -> None:
        """For a column that only some rows need. Adding it settles them all, so it is said once."""
        self.faults += 1
        if role not in self._said:
            self._said.add(role)
            self.refuse(f"{need} {self._lack_of(role)}")

    def _lack_of(self, role: str) -> str:
        return (
            f"There is no “{role}” column. Add it, or say which it is (--map {role}=COLUMN). "
            f"{self.on_offer}"
        )

    @contextmanager
    def seeking(self, spellings: Mapping[str, Iterable[str]]) -> Iterator[None]:
        """If one column stops the reading, the preview still shows which of these are there."""
        try:
            yield
        except Refusal:
            for role, names in spellings.items():
                if columns := self.header.candidates(role, names):
                    self.found.columns.setdefault(role, self.header.headings[columns[0]])
            raise

    def use(self, role: str, column: int) -> int:
        self.used.add(column)
        self.found.columns[role] = self.header.headings[column]
        return column

    def warn_of_unused_columns(self) -> None:
        unused = [
            quoted(heading) if heading else column_letters(column)
            for column, heading in enumerate(self.header.headings)
            if column not in self.used and any(row.cell(column).strip() for row in self.rows)
        ]
        if unused:
            self.warn(f"{counted(len(unused), 'column')} left out: {listed(unused)}.")

    def cells(self, columns: Iterable[int | None]) -> Iterator[str]:
        wanted = [column for column in columns if column is not None]
        return chain.from_iterable(map(row.cell, wanted) for row in self.rows)

    def settle_dates(self, cells: Iterable[str]) -> None:
        texts = dict.fromkeys(cells)
        if self.grid.sheet and conventions.look_half_converted(texts):
            self.warn(
                "Dates after the 12th of a month are text, and the others are not. "
                "A spreadsheet may have swapped day and month in those others; check them."
            )
        try:
            self._order = self._order or conventions.date_order(texts, self.window)
        except Unreadable as doubt:
            raise Refusal(str(doubt)) from None
        self.found.dates = self._order or ""

    def settle_numbers(self, cells: Iterable[str]) -> None:
        texts = {cell for cell in cells if not isinstance(cell, Numeral)}
        self._mark = self._mark or conventions.decimal_mark(texts)
        self._has_plain_integers = not self.grid.separator or any(
            text.strip().isdigit() for text in texts
        )
        self.found.decimal = self._mark or ""

    def read(self, row: Row, column: int | None, reader: Callable[[str], T]) -> T | None:
        text = row.cell(column)
        try:
            if text.startswith("#") and _SPREADSHEET_ERROR.fullmatch(text):
                raise Unreadable(f"The cell holds the spreadsheet error {text}, not a value.")
            return reader(text)
        except AmbiguousDate as doubt:
            self._ask(f"{doubt} Nothing in the file settles it.", "dates", row, column)
        except AmbiguousNumber as doubt:
            self._ask(f"{doubt} Nothing in the file settles it.", "decimal", row, column)
        except Unreadable as fault:
            self.refuse(str(fault), row, column)
        return None

    def _ask(self, doubt: str, option: str, row: Row, column: int | None) -> None:
        """One question settles the whole file, so it is put once."""
        self.faults += 1
        if option not in self._said:
            self._said.add(option)
            remedies = {
                "dates": conventions.SET_DATE_ORDER,
                "decimal": conventions.SET_DECIMAL_MARK,
            }
            self.refuse(f"{doubt} {remedies[option]}", row, column)

    def dated(
        self, row: Row, column: int | None, reader: Callable[[str, Window, DateOrder | None], T]
    ) -> T | None:
        return self.read(row, column, lambda text: reader(text, self.window, self._order))

    def day(self, row: Row, column: int) -> date | None:
        text = row.cell(column)
        if text not in self._days and (day := self.dated(row, column, read_date)):
            self._days[text] = day
        return self._days.get(text)

    def number(self, text: str, quantity: Quantity) -> float | None:
        """A cell's number, or None if it is missing. To be called through `read`."""
        if text.isascii() and text.isdigit() and len(text) < 16:
            return float(text)
        if is_missing(text):
            return None
        text = text if isinstance(text, Numeral) else unguarded(text.strip())
        try:
            return read_number(text, self._mark)
        except AmbiguousNumber:
            mark = conventions.likely_mark(
                text, quantity, self.grid.separator, has_plain_integers=self._has_plain_integers
            )
            value = read_number(text, mark)
        if quantity != Quantity.SMALL and "likely" not in self._said:
            self._said.add("likely")
            self.warn(
                f"{quoted(text)} was read as {value:g}. If not, set the decimal mark (--decimal)."
            )
        return value


def _is_footnote(row: Row) -> bool:
    """A row of totals, or a remark in the first cell of an otherwise empty row."""
    first, *others = filter(None, map(one_line, row.cells))
    if key(first) in _TOTALS and all(map(readings, others)):
        return True
    is_remark = first.startswith(("#", "*", "`")) or ": " in first or first.count(" ") > 2
    return is_remark and not others and first == one_line(row.cells[0])
