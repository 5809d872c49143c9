"""Settling one date order and one decimal mark for a file, from what its own cells show."""

import re
from collections import Counter
from collections.abc import Iterable
from enum import Enum, auto

from curation.periods import Window
from curation.reading import dates, numbers
from curation.reading.dates import DateOrder
from curation.reading.numbers import DecimalMark
from curation.reading.text import Numeral, Unreadable, quoted

SET_DATE_ORDER = "Set the date order (--dates dmy or --dates mdy)."
SET_DECIMAL_MARK = "Set the decimal mark (--decimal point or --decimal comma)."


class Quantity(Enum):
    """What a column holds, which can tell whether 1,000 is one or a thousand."""

    SMALL = auto()  # A level or a share.
    WHOLE = auto()  # A limit or a population.
    COUNT = auto()  # Whole, unless someone has smoothed it.
    ANY = auto()


def date_order(cells: Iterable[str], window: Window) -> DateOrder | None:
    """The order that some date needs, such as 13/2/20. None if no date needs one."""
    all_readings = {text: found for text in dict.fromkeys(cells) if (found := dates.readings(text))}
    needed: dict[DateOrder, str] = {}
    for text, found in all_readings.items():
        if len(orders := found.keys() - {DateOrder.YMD}) == 1:
            needed.setdefault(orders.pop(), text)
    if len(needed) > 1:
        raise Unreadable(
            f"The dates are in two orders: {quoted(needed[DateOrder.DMY])} is day first and "
            f"{quoted(needed[DateOrder.MDY])} is month first. {SET_DATE_ORDER} "
            "Those in the other order are then listed."
        )
    order = next(iter(needed), None)
    in_window = Counter(
        candidate
        for found in all_readings.values()
        for candidate, day in found.items()
        if day in window
    )
    year_first_fits = all(DateOrder.YMD in found for found in all_readings.values())
    if order and year_first_fits and in_window[DateOrder.YMD] > in_window[order]:
        raise Unreadable(
            f"{quoted(needed[order])} could be year first or {order.label}. "
            f"Set the date order (--dates ymd or --dates {order})."
        )
    return order


def look_half_converted(cells: Iterable[str]) -> bool:
    """Whether a spreadsheet seems to have read typed dates in the wrong order.

    It then turns those up to the 12th into dates of its own, swapped, and leaves the rest as text.
    """
    texts = set(cells)
    converted = [match for text in texts if (match := re.match(r"\d{4}-(\d\d)-(\d\d)", text))]
    left = [found for text in texts if (found := dates.readings(text))]
    return (
        bool(left)
        and not any({DateOrder.DMY, DateOrder.MDY} <= found.keys() for found in left)
        and all(int(match[2]) <= 12 for match in converted)
        and any(match[1] != match[2] for match in converted)
    )


def decimal_mark(cells: Iterable[str]) -> DecimalMark | None:
    """The mark that most of the telling numbers have, such as 2.5 or 1,000,000."""
    votes: Counter[DecimalMark] = Counter()
    for text in cells:
        if not text.isdigit() and len(found := numbers.readings(text)) == 1:
            votes.update(found.keys())
    return max(DecimalMark, key=lambda mark: votes[mark]) if votes else None


def likely_mark(
    text: str, quantity: Quantity, separator: str, *, has_plain_integers: bool
) -> DecimalMark | None:
    """The decimal mark of a number like 1,234 in a file that has no telling number.

    None if the quantity and the file's separator leave it in doubt.
    """
    if isinstance(text, Numeral):
        return None
    as_decimal, as_thousands = DecimalMark.POINT, DecimalMark.COMMA
    if "," in text:
        as_decimal, as_thousands = as_thousands, as_decimal
    usual = {",": DecimalMark.POINT, ";": DecimalMark.COMMA}.get(separator)
    match quantity:
        case Quantity.SMALL:
            return as_decimal
        case Quantity.WHOLE if has_plain_integers or usual == as_thousands:
            return as_thousands
        case Quantity.COUNT if usual == as_thousands or (has_plain_integers and usual is None):
            return as_thousands
        case Quantity.ANY if separator == ",":
            return DecimalMark.POINT
    return None
