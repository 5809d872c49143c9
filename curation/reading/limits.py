"""How much one import may hold. Each limit is checked before the memory it guards is spent."""

from curation.errors import Refusal

MEGABYTE = 1_000_000
MOST_FILES = 50
MOST_BYTES = 200 * MEGABYTE
MOST_UNPACKED_BYTES = 400 * MEGABYTE
MOST_ROWS = 2_000_000
# An entry with its evidence takes far more memory than a day of a table.
MOST_ENTRIES = 250_000
MOST_CELLS = 50_000_000
LONGEST_CELL = 1_000_000
# Regions times NPIs or series, times the days of the window.
MOST_DAILY_VALUES = 50_000_000
MOST_NEW_REGIONS = 20_000


class TooLarge(Refusal):
    status = 413
    code = "too_large"


def require_few_bytes(sizes: list[int]) -> None:
    if len(sizes) > MOST_FILES:
        raise TooLarge(f"An import takes {MOST_FILES} files at most, not {len(sizes):,}.")
    if sum(sizes) > MOST_BYTES:
        raise TooLarge(
            f"An import takes {MOST_BYTES // MEGABYTE} MB at most, and this is "
            f"{-(-sum(sizes) // MEGABYTE):,} MB. Split it, or leave out columns."
        )


def require_few_cells(rows: int, cells: int) -> None:
    for count, most, what in ((rows, MOST_ROWS, "rows"), (cells, MOST_CELLS, "cells")):
        if count > most:
            raise TooLarge(f"A file can have {most:,} {what} at most. Split it.")


def require_few_daily_values(count: int) -> None:
    if count > MOST_DAILY_VALUES:
        raise TooLarge(
            f"An import can fill {MOST_DAILY_VALUES:,} days of timelines or series at most. "
            "Import fewer regions or columns at a time."
        )
