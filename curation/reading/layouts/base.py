"""What a layout is, and how a file is opened under one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from curation.codebook import Codebook
from curation.errors import Refusal
from curation.periods import Window
from curation.reading.delimited import SEPARATORS, TOP_ROWS, Rows
from curation.reading.files import File, read_grid
from curation.reading.header import Header
from curation.reading.options import Options
from curation.reading.report import Conventions, Report
from curation.reading.table import Table
from curation.reading.text import quoted
from curation.reading.workbooks import OLD_EXCEL
from curation.wording import listed

T = TypeVar("T")
MOST_HEADINGS_SHOWN = 300


@dataclass(frozen=True)
class Layout(Generic[T]):
    """`recognises` judges one row as a header.

    A `published` layout comes from outside the team, so it covers regions that a study lacks.
    """

    name: str
    label: str
    recognises: Callable[[Header, Codebook], bool]
    read: Callable[[Table, Codebook], Iterable[T]]
    published: bool = False


@dataclass(frozen=True)
class Reader(Generic[T]):
    """Reads files for one study. The first layout that recognises a file reads it.

    The `fallback` layout reads any other, and so names the column that it lacks.
    """

    layouts: Sequence[Layout[T]]
    fallback: Layout[T]

    def named(self, name: str) -> Layout[T]:
        for layout in self.layouts:
            if layout.name == name:
                return layout
        names = listed(layout.name for layout in self.layouts)
        raise Refusal(f"There is no layout {quoted(name)}. The layouts are {names}.")

    def read(
        self, file: File, codebook: Codebook, window: Window, options: Options, report: Report
    ) -> list[T]:
        """What the file says. Its faults go to the report."""
        try:
            layout, table = self.open(file, codebook, window, options, report)
            return list(layout.read(table, codebook))
        except Refusal as refusal:
            report.refuse(str(refusal), file.name)
            return []

    def open(
        self, file: File, codebook: Codebook, window: Window, options: Options, report: Report
    ) -> tuple[Layout[T], Table]:
        found = Conventions(file.name)
        report.files.append(found)
        layouts = [self.named(options.layout)] if options.layout else self.layouts

        def recognised(rows: Rows) -> tuple[Layout[T], int] | None:
            for index, cells in enumerate(rows[:TOP_ROWS]):
                header = Header(cells, options.columns)
                for layout in layouts:
                    if layout.recognises(header, codebook):
                        return layout, index
            return None

        grid = read_grid(file.data, options, lambda rows: recognised(rows) is not None)
        fallback = layouts[0] if options.layout else self.fallback
        layout, index = recognised(grid.rows) or (fallback, _fullest_row(grid.rows))
        found.layout, found.layout_label = layout.name, layout.label
        found.published = layout.published
        found.encoding, found.separator = grid.encoding, SEPARATORS.get(grid.separator, "")
        found.sheet, found.sheets = grid.sheet, list(grid.sheets)
        headings = Header(grid.rows[index], {}).headings
        found.headings = list(dict.fromkeys(filter(None, headings)))[:MOST_HEADINGS_SHOWN]
        if grid.encoding == "cp1252" and not options.encoding:
            report.warn(
                "This is not UTF-8, so it was read as Windows-1252 (cp1252). "
                "If accents look wrong, set its encoding (--encoding).",
                file.name,
            )
        if file.data.startswith(OLD_EXCEL):
            report.warn("In an .xls file, errors such as #REF! read as blank cells.", file.name)
        return layout, Table(grid, index, found, window, options, report)


def _fullest_row(rows: Rows) -> int:
    """The likeliest header where none is recognised: the first row about as full as any."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows[:TOP_ROWS]]
    if not any(filled):
        raise Refusal(f"The first {TOP_ROWS} rows are empty.")
    return next(index for index, count in enumerate(filled) if count > max(filled) / 2)
