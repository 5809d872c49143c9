"""From a file to one grid of text, be it CSV or a workbook."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from curation.errors import NotFound, Refusal
from curation.reading import delimited, limits, workbooks
from curation.reading.delimited import TOP_ROWS, Rows
from curation.reading.options import Options
from curation.reading.text import key, quoted
from curation.wording import listed

_OTHER_FORMATS = {
    b"%PDF": "This is a PDF, not a table. Ask its source for CSV or a workbook.",
    b"\x1f\x8b": "This file is compressed. Unpack it first.",
}


class File(NamedTuple):
    name: str
    data: bytes


@dataclass(frozen=True)
class Grid:
    """`rows[0]` is a spreadsheet's row 1. Only a workbook has sheets, and only CSV a separator."""

    rows: Rows
    encoding: str = ""
    separator: str = ""
    sheet: str = ""
    sheets: tuple[str, ...] = ()
    ends_mid_line: bool = False


def files_at(paths: Sequence[str | Path]) -> list[File]:
    try:
        limits.require_few_bytes([Path(path).stat().st_size for path in paths])
        return [File(Path(path).name, _bytes_at(Path(path))) for path in paths]
    except OSError as error:
        raise NotFound(f"{error.filename} cannot be read: {error.strerror}.") from None


def _bytes_at(path: Path) -> bytes:
    with path.open("rb") as stream:
        data = stream.read(limits.MOST_BYTES + 1)  # A pipe tells nobody its size.
    limits.require_few_bytes([len(data)])
    return data


def read_grid(data: bytes, options: Options, has_header: Callable[[Rows], bool]) -> Grid:
    """`has_header` judges a file's top rows, and so picks the separator or the sheet."""
    for signature, message in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise Refusal(message)
    if data.startswith((workbooks.ZIP, workbooks.OLD_EXCEL)):
        sheets = workbooks.read_sheets(data)
        sheet = _chosen_sheet(sheets, options.sheet, has_header)
        return Grid(sheets[sheet], sheet=sheet, sheets=tuple(sheets))
    text, encoding = delimited.decode(data, options.encoding)
    delimited.require_a_table(text)
    rows, separator = delimited.split(text, has_header)
    return Grid(rows, encoding, separator, ends_mid_line=text[-1] not in "\r\n")


def _chosen_sheet(
    sheets: dict[str, Rows], wanted: str | None, has_header: Callable[[Rows], bool]
) -> str:
    if wanted:
        for name in sorted(sheets, key=lambda name: name != wanted):
            if key(name) == key(wanted):
                return name
        raise Refusal(f"There is no sheet {quoted(wanted)}, only {listed(map(quoted, sheets))}.")
    filled = [name for name, rows in sheets.items() if rows]
    if not filled:
        raise Refusal("The workbook is empty.")
    readable = [name for name in filled if has_header(sheets[name][:TOP_ROWS])]
    if len(readable) > 1:
        raise Refusal(
            f"The sheets {listed(map(quoted, readable))} each hold a table. Choose one (--sheet)."
        )
    return (readable or filled)[0]
