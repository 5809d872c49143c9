"""Dates as people write them. Numbers alone are read in a stated order, never a guessed one."""

import re
from contextlib import suppress
from datetime import date, timedelta
from enum import StrEnum
from functools import lru_cache

from curation.periods import Window
from curation.reading.text import Unreadable, key, narrowed, one_line, quoted


class DateOrder(StrEnum):
    DMY = "dmy"
    MDY = "mdy"
    YMD = "ymd"

    @property
    def label(self) -> str:
        return {"dmy": "day first", "mdy": "month first", "ymd": "year first"}[self]


class AmbiguousDate(Unreadable):
    """Only the order of day and month is wanting."""


YEARS = range(1900, 2200)
LEAP_YEAR = 2000
LONGEST_DATE = 80
# A spreadsheet's count of days, for 1982 to 2064.
SERIAL_DAYS = range(30_000, 60_000)
SERIAL_EPOCH = date(1899, 12, 30)

# English, German, French, Italian, Spanish, Portuguese and Dutch.
_MONTH_NAMES = (
    "january januar janner janvier gennaio enero janeiro januari",
    "february februar fevrier febbraio febrero fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril aprile abril",
    "may mai maggio mayo maio mei",
    "june juni juin giugno junio junho",
    "july juli juillet luglio julio julho",
    "august aout agosto augustus",
    "september septembre settembre septiembre setembro",
    "october oktober octobre ottobre octubre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre dicembre diciembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"  # Both juin and juillet.
}
_FILLERS = frozenset({"st", "nd", "rd", "th", "of", "the", "de", "er"})
_WEEKDAY = re.compile(r"^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b[.,]? ?")
_TIME = re.compile(
    r"(,? |t| at )\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt)? ?([+-]\d\d(:?\d\d)?)?$"
)
_NUMBERS = re.compile(r"(\d{1,4}) ?[-/. 年] ?(\d{1,2})(?: ?[-/. 月] ?(\d{1,4}))?[.日]?", re.ASCII)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:\.0+)?", re.ASCII)
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?", re.ASCII)
_QUALIFIER = re.compile(r"(before|after) (.+)")
_BEFORE_THE_WINDOW = frozenset({"before", "beforewindow", "beforethewindow"})
_STILL_IN_FORCE = frozenset(
    {"no", "na", "nat", "nan", "none", "null", "open", "ongoing", "present", "stillinforce"}
)


def read_date(text: str, window: Window, order: DateOrder | None = None) -> date:
    """The day that `text` names. The window supplies a missing year, if only one fits."""
    year, month, day = _parts(_plain(text), order, text)
    if year is not None:
        return _date(year, month, day, text)
    _date(LEAP_YEAR, month, day, text)  # No year would help 30 February.
    fitting = [found for found in _in_years_near(window, month, day) if found in window]
    if len(fitting) != 1:
        raise Unreadable(f"{quoted(text)} needs a year.")
    return fitting[0]


def read_start(text: str, window: Window, order: DateOrder | None = None) -> date | None:
    """A first day, or None for before the window.

    "Before" a day inside the window gives that day, the first on which anything is known.
    """
    if key(text) in _BEFORE_THE_WINDOW or not one_line(text):
        return None
    if qualifier(text) != "before":
        return read_date(text, window, order)
    year, month, day = _parts(_unqualified(text), order, text)
    days = _in_years_near(window, month, day) if year is None else [_date(year, month, day, text)]
    if not days:
        raise Unreadable(f"There is no such day as {quoted(text)}.")
    known_from = min(days, key=lambda found: (found not in window, abs(found - window.start)))
    return known_from if known_from > window.start else None


def read_end(text: str, window: Window, order: DateOrder | None = None) -> date | None:
    """An end, or None for still in force, which "no" and "after 9 January" also mean."""
    if key(text) in _STILL_IN_FORCE or one_line(text) in ("", "-", "–", "—"):
        return None
    if qualifier(text) == "after":
        _parts(_unqualified(text), order or DateOrder.DMY, text)
        return None
    return read_date(text, window, order)


def qualifier(text: str) -> str | None:
    """The word "before" or "after", where it stands in front of a date."""
    match = _QUALIFIER.fullmatch(_plain(text))
    return match[1] if match else None


def looks_like_date(text: str) -> bool:
    """Whether it names a day with its year, in whatever order."""
    for order in (DateOrder.DMY, DateOrder.MDY):
        with suppress(Unreadable):
            year, month, day = _parts(_plain(text), order, text)
            return year is not None and bool(_date(year, month, day, text))
    return False


def readings(text: str) -> dict[DateOrder, date]:
    """What a date in numbers alone would be in each order. Empty if the order plays no part."""
    match = _NUMBERS.fullmatch(_unqualified(text))
    if not match or len(match[1]) > 2:
        return {}
    found = {}
    for order in DateOrder:
        with suppress(Unreadable):
            year, month, day = _numeric_parts(match, order, text)
            found[order] = _date(year or LEAP_YEAR, month, day, text)
    return found


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    if len(text) > LONGEST_DATE:
        return ""
    plain = re.sub("[‐-―−]", "-", narrowed(one_line(text)).lower().lstrip("'"))
    return _TIME.sub("", _WEEKDAY.sub("", plain))


def _unqualified(text: str) -> str:
    plain = _plain(text)
    return match[2] if (match := _QUALIFIER.fullmatch(plain)) else plain


def _parts(plain: str, order: DateOrder | None, text: str) -> tuple[int | None, int, int]:
    if match := _COMPACT.fullmatch(plain):
        return int(match[1]), int(match[2]), int(match[3])
    if (match := _SERIAL.fullmatch(plain)) and int(match[1]) in SERIAL_DAYS:
        day = SERIAL_EPOCH + timedelta(days=int(match[1]))
        return day.year, day.month, day.day
    if match := _NUMBERS.fullmatch(plain):
        return _numeric_parts(match, order, text)
    return _worded_parts(plain, text)


def _numeric_parts(
    match: re.Match[str], order: DateOrder | None, text: str
) -> tuple[int | None, int, int]:
    first, second, third = int(match[1]), int(match[2]), match[3]
    if len(match[1]) > 2 or order == DateOrder.YMD:
        if third is None or len(third) > 2:
            raise _not_a_date(text)
        return _year(match[1], text), second, int(third)
    year = None if third is None else _year(third, text)
    if order is None and first != second and max(first, second) <= 12:
        raise AmbiguousDate(f"{quoted(text)} could be day first or month first.")
    day_first = second <= 12 if order is None else order == DateOrder.DMY
    if order and (second if day_first else first) > 12:
        raise Unreadable(f"{quoted(text)} is not a date when read {order.label}.")
    return (year, second, first) if day_first else (year, first, second)


@lru_cache(maxsize=4096)
def _worded_parts(plain: str, text: str) -> tuple[int | None, int, int]:
    tokens = re.findall(r"[0-9]+|[^\W0-9_]+|[^ ,./'’-]", plain)
    numbers = [token for token in tokens if token.isascii() and token.isdigit()]
    words = [key(token) for token in tokens if token not in numbers and token not in _FILLERS]
    if len(words) != 1 or words[0] not in _MONTHS or len(numbers) not in (1, 2):
        raise _not_a_date(text)
    day, *year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    if len(day) > 2:
        raise Unreadable(f"{quoted(text)} needs a day of the month.")
    return _year(year[0], text) if year else None, _MONTHS[words[0]], int(day)


def _year(digits: str, text: str) -> int:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 69 else 1900)
    if len(digits) != 4:
        raise _not_a_date(text)
    return int(digits)


def _date(year: int, month: int, day: int, text: str) -> date:
    if year not in YEARS:
        raise Unreadable(f"The year of {quoted(text)} is not from {YEARS[0]} to {YEARS[-1]}.")
    try:
        return date(year, month, day)
    except ValueError:
        raise Unreadable(f"There is no such day as {quoted(text)}.") from None


def _in_years_near(window: Window, month: int, day: int) -> list[date]:
    days = []
    for year in range(window.start.year - 1, window.end.year + 1):
        with suppress(ValueError):
            days.append(date(year, month, day))
    return days


def _not_a_date(text: str) -> Unreadable:
    if not one_line(text):
        return Unreadable("The date is missing.")
    return Unreadable(f"{quoted(text)} is not a date. Write it like 2020-09-14 or 14 Sep 2020.")
