"""From bytes to the sheets of a workbook.

Calamine reads the values. It turns error cells into blanks and allocates a sheet's whole
rectangle, so the XML is first scanned for errors and for its extent.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable
from datetime import date, datetime
from xml.parsers import expat

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from curation.errors import Refusal
from curation.reading import limits
from curation.reading.delimited import Rows
from curation.reading.numbers import written
from curation.reading.text import Numeral

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
UNCALCULATED = "#UNCALCULATED!"

Errors = dict[tuple[int, int], str]
Attributes = dict[str, str]


def read_sheets(data: bytes) -> dict[str, Rows]:
    """The visible sheets by name, each from its cell A1."""
    try:
        errors = _scan(zipfile.ZipFile(io.BytesIO(data))) if data.startswith(ZIP) else {}
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return {
            sheet.name: _rows(workbook.get_sheet_by_name(sheet.name), errors.get(sheet.name, {}))
            for sheet in workbook.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible
        }
    except BaseException as error:
        damage = (CalamineError, zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError)
        malformed = (LookupError, ValueError, OverflowError, RuntimeError, OSError)
        # A Rust panic has no class that can be imported.
        if isinstance(error, damage + malformed) or type(error).__name__ == "PanicException":
            raise Refusal(
                "This workbook is damaged, incomplete or protected by a password. Save it again."
            ) from None
        raise


def column_letters(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def _rows(sheet: CalamineSheet, errors: Errors) -> Rows:
    if sheet.start is None and not errors:
        return []
    rows = [[_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
    for (row, column), error in errors.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = error
    # A cell merged downwards holds for each of its rows.
    for (top, left), (bottom, _right) in sheet.merged_cell_ranges or ():
        for cells in rows[top + 1 : bottom + 1]:
            if left < min(len(cells), len(rows[top])):
                cells[left] = rows[top][left]
    return rows


def _text(cell: object) -> str:
    match cell:
        case str():
            return cell.replace("\0", "")
        case bool():
            return str(cell).lower()
        case int() | float():
            return Numeral(written(cell))
        case datetime():
            return cell.isoformat(" ", "seconds")
        case date():
            return cell.isoformat()
    return str(cell)


def _scan(archive: zipfile.ZipFile) -> dict[str, Errors]:
    if sum(part.file_size for part in archive.infolist()) > limits.MOST_UNPACKED_BYTES:
        most = limits.MOST_UNPACKED_BYTES // limits.MEGABYTE
        raise limits.TooLarge(f"A workbook can unpack to {most} MB at most. Save it as CSV.")
    if "content.xml" in archive.namelist():
        _parse(archive, "content.xml", _OpenDocumentScan().start)
        return {}
    if "xl/workbook.xml" not in archive.namelist():
        raise Refusal("This is a zip archive, not an .xlsx or .ods workbook. Unpack it first.")
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    parts = {link["Id"]: posixpath.join("xl", link["Target"]).lstrip("/") for link in links}
    errors, cells = {}, 0
    for sheet in _elements(archive, "xl/workbook.xml", "sheet"):
        scan = _ExcelScan()
        part = next(parts[value] for name, value in sheet.items() if name.endswith(":id"))
        _parse(archive, part, scan.start, scan.text)
        cells += scan.height * scan.width
        limits.require_few_cells(scan.height, cells)
        errors[sheet["name"]] = scan.errors
    return errors


def _parse(
    archive: zipfile.ZipFile,
    part: str,
    start: Callable[[str, Attributes], None],
    text: Callable[[str], None] | None = None,
) -> None:
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    parser.CharacterDataHandler = text
    parser.buffer_text = True
    with archive.open(part) as xml:
        parser.ParseFile(xml)


def _elements(archive: zipfile.ZipFile, part: str, wanted: str) -> list[Attributes]:
    found: list[Attributes] = []
    _parse(archive, part, lambda tag, values: found.append(values) if tag == wanted else None)
    return found


class _ExcelScan:
    """A sheet's extent, its error cells, and the formulas that were saved without a result."""

    def __init__(self) -> None:
        self.errors: Errors = {}
        self.height = self.width = 0
        self.row = self.column = -1
        self.tag = self.kind = ""

    def start(self, tag: str, attributes: Attributes) -> None:
        self.tag = tag
        if tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
        elif tag == "c":
            self.kind = attributes.get("t", "n")
            self.column += 1
            if address := re.fullmatch(r"([A-Z]+)(\d+)", attributes.get("r", "").upper()):
                places = enumerate(reversed(address[1]))
                self.column = sum((ord(letter) - 64) * 26**place for place, letter in places) - 1
                self.row = int(address[2]) - 1
        elif tag in ("v", "is", "f"):
            self.height = max(self.height, self.row + 1)
            self.width = max(self.width, self.column + 1)
            if tag == "f" and self.kind == "n":
                self.errors[self.row, self.column] = UNCALCULATED

    def text(self, text: str) -> None:
        if self.tag == "v" and text.strip():
            self.errors.pop((self.row, self.column), None)
            if self.kind == "e":
                self.errors[self.row, self.column] = text


class _OpenDocumentScan:
    """Refuses a spreadsheet whose repeated rows and cells would unfold past the limits."""

    def __init__(self) -> None:
        self.rows = self.columns = self.width = self.earlier_cells = self.cells = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "table":
            self.earlier_cells, self.rows, self.width = self.cells, 0, 0
        elif tag == "table-row":
            self.rows += int(attributes.get("table:number-rows-repeated", 1))
            self.columns = 0
        elif tag in ("table-cell", "covered-table-cell"):
            self.columns += int(attributes.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") for name in attributes):
                self.width = max(self.width, self.columns)
                self.cells = self.earlier_cells + self.rows * self.width
                limits.require_few_cells(self.rows, self.cells)
