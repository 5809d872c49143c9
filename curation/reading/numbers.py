"""Numbers with either decimal mark and any usual thousands separator."""

import math
import re
from decimal import Decimal
from enum import StrEnum

from curation.reading.text import Numeral, Unreadable, narrowed, one_line, quoted


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"

    @property
    def character(self) -> str:
        return "." if self == DecimalMark.POINT else ","


class AmbiguousNumber(Unreadable):
    """Only the decimal mark is wanting, as in 1,234."""


LONGEST_NUMBER = 60
# Beyond this a float no longer holds every whole number.
LARGEST = 10**15


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+"
    indian = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    return re.compile(
        rf"([+-]?)(?=[{decimal}]?\d)(\d*|{grouped}|{indian})(?:[{decimal}](\d*))?"
        r"(e[+-]?\d{1,3})?( ?%)?",
        re.ASCII,
    )


_PATTERNS = {DecimalMark.POINT: _pattern(".", ","), DecimalMark.COMMA: _pattern(",", ".")}


def readings(text: str) -> dict[DecimalMark, float]:
    """The number under each decimal mark that it can have. A percentage becomes a share."""
    if isinstance(text, Numeral):
        return dict.fromkeys(DecimalMark, float(text))
    if len(text) > LONGEST_NUMBER:
        return {}
    plain = narrowed(one_line(text)).lower().replace("−", "-").replace("–", "-")
    found = {}
    for mark, pattern in _PATTERNS.items():
        if match := pattern.fullmatch(plain):
            sign, whole, fraction, exponent, percent = match.groups("")
            digits = "".join(filter(str.isdigit, whole))
            if exponent and digits != whole:
                continue  # 1.250E+03 has no thousands separator.
            exact = Decimal(f"{sign}0{digits}.{fraction}{exponent}")
            found[mark] = float(exact / 100 if percent else exact) + 0.0  # Never -0.
    return found


def read_number(text: str, mark: DecimalMark | None = None) -> float:
    found = readings(text)
    if not found:
        raise Unreadable(f"{quoted(text)} is not a number.")
    if mark and mark not in found:
        raise Unreadable(f"{quoted(text)} is not a number in a file with a decimal {mark}.")
    values = [found[mark]] if mark else sorted(set(found.values()))
    if len(values) > 1:
        raise AmbiguousNumber(f"{quoted(text)} could be {values[0]:g} or {values[1]:g}.")
    if not math.isfinite(values[0]) or abs(values[0]) > LARGEST:
        raise Unreadable(f"{quoted(text)} is too large.")
    return values[0]


def written(value: float | None) -> str:
    """The shortest text that reads back as this value; blank for unknown."""
    if value is None:
        return ""
    return str(int(value)) if value == int(value) and abs(value) <= LARGEST else repr(value)
