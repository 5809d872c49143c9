"""From bytes to the rows of a CSV file, whatever its encoding and separator."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from curation.errors import Refusal
from curation.reading import limits

Rows = list[list[str]]

SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
# How far down a file its header may be.
TOP_ROWS = 50

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_WESTERN = re.compile(
    rb"[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]|[\xa1-\xff]{4}|(?:\x83[\x40-\x96]){2}"
)
_NOT_TEXT = "This is neither text nor a workbook. Save it as CSV or .xlsx."
_OTHER_FORMATS = {
    r"<(!doctype html|html|head|body|meta|script|title|table|div|h1|!--)": (
        "This is a web page, not a table. Download the file itself, not the page that shows it."
    ),
    r"<\?xml": "This is a web page or other XML, not a table. Save it as CSV or .xlsx.",
    r'\{\s*"|\[\s*[\[{]': "This is JSON, not a table. Save it as CSV or .xlsx.",
    r"version https://git-lfs": "This is a Git LFS pointer. Fetch the file that it stands for.",
}
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;]*(?=[\r\n])', re.IGNORECASE)

csv.field_size_limit(max(csv.field_size_limit(), limits.LONGEST_CELL))


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text and its encoding: as stated, or as marked, or else UTF-8, or else Windows-1252."""
    encoding = encoding or _evident_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise _not_in(encoding, data, error) from None
    except (LookupError, ValueError):
        raise Refusal(f"There is no text encoding “{encoding}”. Try utf-8 or cp1252.") from None
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if re.search("[\0\ud800-\udfff]", text):
        raise Refusal(_NOT_TEXT)
    return text, encoding


def require_a_table(text: str) -> None:
    if not text.strip():
        raise Refusal("The file is empty.")
    for pattern, message in _OTHER_FORMATS.items():
        if re.match(pattern, text[:2000].lstrip(), re.IGNORECASE):
            raise Refusal(message)


def _evident_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:200]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if start[zeros::2].count(0) > len(start) / 4 and not start[others::2].count(0):
            return encoding
    with suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return "utf-8"
    # Better refused as UTF-8 than garbled: one damaged byte, or an alphabet other than Latin.
    return "utf-8" if _NOT_WESTERN.search(data) else "cp1252"


def _not_in(encoding: str, data: bytes, error: UnicodeDecodeError) -> Refusal:
    if b"\0" in data and not encoding.startswith(("utf-16", "utf-32")):
        return Refusal(_NOT_TEXT)
    line = data.count(b"\n", 0, error.start) + 1
    return Refusal(
        f"The text on line {line:,} is not {encoding}. "
        "Save the file as UTF-8, or set its encoding (--encoding)."
    )


def split(text: str, has_header: Callable[[Rows], bool]) -> tuple[Rows, str]:
    """The rows and their separator: one that yields a header, or else the most cells."""
    if '"' not in text:
        limits.require_few_cells(text.count("\n"), 0)
    if stated := _SEPARATOR_LINE.match(text):
        text, separator = text[stated.end() :], stated[1]
    else:
        tops = {separator: _top(text, separator) for separator in SEPARATORS}
        ranked = sorted(tops, key=lambda s: -sum(len(row) - 1 for row in tops[s] if row))
        separator = next((s for s in ranked if has_header(tops[s])), ranked[0])
    if separator in '"\r\n':
        raise Refusal(f"The first line names {separator!r} as the separator, which it cannot be.")
    return list(_rows(text, separator)), separator


def _top(text: str, separator: str) -> Rows:
    rows: Rows = []
    with suppress(csv.Error):
        lines = io.StringIO(text[: limits.LONGEST_CELL], newline="")
        rows.extend(islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), TOP_ROWS))
    return rows


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    lines = (line[0] for line in re.finditer(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    cells = last_line = number = 0
    try:
        for number, row in enumerate(reader, 1):
            cells += len(row)
            if number > limits.MOST_ROWS or cells > limits.MOST_CELLS:
                limits.require_few_cells(number, cells)
            last_line = reader.line_num
            yield row
    except csv.Error as error:
        fault = "a quotation mark that is never closed"
        if "expected" in str(error) and "end of data" not in str(error):
            fault = "an unclosed quotation mark, or text after a closing one"
        elif "field limit" in str(error):
            fault += f", or a cell of over {limits.LONGEST_CELL:,} characters"
        raise Refusal(
            f"The row that starts on line {last_line + 1} (row {number + 1}) has {fault}. "
            'Inside a quoted cell, write " as "".'
        ) from None
