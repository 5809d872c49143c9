"""Reading the dates of a line list. No other column is looked at."""

from collections.abc import Mapping

import pandas as pd

from curation.errors import Refusal
from curation.periods import Window
from curation.reading import limits
from curation.reading.dates import looks_like_date
from curation.reading.delimited import TOP_ROWS, Rows
from curation.reading.files import read_grid
from curation.reading.options import Options
from curation.reading.report import Conventions, Report
from curation.reading.table import Header, Table
from curation.reading.text import is_missing
from modelling.inference.line_list import ONSET

_ENDINGS = {
    "onset": ("onset", "symptom onset", "onset symptoms", "symptoms"),
    "confirmation": ("confirmation", "confirmed", "report", "reported"),
    "admission": ("admission", "admission hospital", "hospitalisation", "hospitalization"),
    "death": ("death", "died"),
}
SPELLINGS = {
    role: [
        form.format(word) for word in words for form in ("{}", "{} date", "date {}", "date of {}")
    ]
    for role, words in _ENDINGS.items()
}
MOST_PROBLEMS = 10


def read_line_list(data: bytes, outcome: str, window: Window, options: Options) -> pd.DataFrame:
    """A column of dates for onset, the outcome, and any other stage of illness in the file."""

    def header_in(rows: Rows) -> int | None:
        headers = (Header(row, options.columns) for row in rows[:TOP_ROWS])
        return next((n for n, h in enumerate(headers) if h.has(ONSET, SPELLINGS[ONSET])), None)

    limits.require_few_bytes([len(data)])
    grid = read_grid(data, options, lambda rows: header_in(rows) is not None)
    header_index = header_in(grid.rows)
    if header_index is None:
        raise _no_column(ONSET, options.columns)
    report = Report()
    table = Table(grid, header_index, Conventions(file=""), window, options, report)
    found = {role: table.column(role, spellings) for role, spellings in SPELLINGS.items()}
    columns = {role: column for role, column in found.items() if column is not None}
    if outcome not in columns:
        raise _no_column(outcome, options.columns)
    # A column such as "death" may hold yes and no; it matters only if it is the one asked for.
    columns = {
        role: column
        for role, column in columns.items()
        if role in (ONSET, outcome) or any(map(looks_like_date, table.cells([column])))
    }
    table.settle_dates(table.cells(columns.values()))
    dates = {
        role: [None if is_missing(row.cell(at)) else table.day(row, at) for row in table.rows]
        for role, at in columns.items()
    }
    if report.problems:
        raise Refusal("The line list cannot be read.", report.problems[:MOST_PROBLEMS])
    return pd.DataFrame(dates)


def _no_column(role: str, named: Mapping[str, str]) -> Refusal:
    return Refusal(
        f"The file has no column headed “{named.get(role, role)}”. "
        f"Say which column holds the dates of {role}."
    )
