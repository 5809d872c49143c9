"""Small pieces of the sentences that npidb says."""

from collections.abc import Iterable
from datetime import date

from curation.periods import Dated, Window


def counted(number: int, one: str, many: str = "") -> str:
    """As in "1 region" and "1,140 regions"."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def listed(items: Iterable[object], most: int = 8) -> str:
    names = [str(item) for item in items]
    if len(names) > most:
        names = [*names[:most], f"{len(names) - most:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def in_words(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def period_in_words(period: Dated) -> str:
    start = in_words(period.start) if period.start else "before the window"
    return f"from {start} to {in_words(period.end)}" if period.end else f"from {start} onwards"


def days_in_words(days: Window) -> str:
    if len(days) == 1:
        return f"on {in_words(days.start)}"
    return f"from {in_words(days.start)} to {in_words(days.end)}"
