"""Where a table keeps its days: down one column, or across the header."""

from datetime import date

from curation.errors import Refusal
from curation.reading.dates import looks_like_date
from curation.reading.header import Header
from curation.reading.table import Table
from curation.reading.workbooks import column_letters

DATE_SPELLINGS = ("date_reported", "report_date", "date_rep", "datum", "data", "fecha", "day")


def has_date(header: Header) -> bool:
    return header.has("date", DATE_SPELLINGS)


def has_day_columns(header: Header) -> bool:
    return not has_date(header) and any(map(looks_like_date, header.headings))


def day_columns(table: Table) -> dict[int, date]:
    """The day of each column headed with one. A heading that starts with a digit must be one."""
    headings = table.header.headings
    columns = [
        column
        for column, heading in enumerate(headings)
        if column not in table.used and (heading[:1].isdigit() or looks_like_date(heading))
    ]
    if not columns:
        raise Refusal("No column is headed with a date.")
    for column in range(columns[0], columns[-1]):
        if not headings[column] and any(cell.strip() for cell in table.cells([column])):
            table.refuse("This column has values but no date.", table.header_row, column)
    table.settle_dates(headings[column] for column in columns)
    first_columns: dict[date, int] = {}
    for column in columns:
        day = table.day(table.header_row, column)
        if day and (first := first_columns.setdefault(day, column)) != column:
            table.refuse(f"Column {column_letters(first)} is {day} too.", table.header_row, column)
    table.used.update(columns)
    return {column: day for day, column in first_columns.items()}
