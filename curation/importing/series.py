"""Arithmetic on daily series: differencing totals, summing districts, laying new over stored."""

from collections.abc import Mapping, Sequence
from datetime import date

from curation.periods import DAY, Window
from curation.snapshot import SeriesData

Values = Mapping[date, float | None]


def differenced(totals: Values) -> dict[date, float | None]:
    """Each day's rise. It is unknown without the total of the day before, unless all is still 0."""
    daily: dict[date, float | None] = {}
    counted_any = False
    for day, total in sorted(totals.items()):
        before = totals.get(day - DAY)
        counted_any |= bool(total)
        if total is None or before is None:
            daily[day] = None if counted_any else total
        else:
            daily[day] = round(total - before, 9)
    return daily


def rises(totals: Values) -> dict[date, float | None]:
    """Each total's rise since the last one given, or since nothing, booked on its own day."""
    known = [(day, total) for day, total in sorted(totals.items()) if total is not None]
    earlier = [0.0, *(total for _day, total in known)]
    return {day: total - before for (day, total), before in zip(known, earlier, strict=False)}


def summed(parts: Sequence[Values]) -> dict[date, float | None]:
    """A day that is unknown in any part is unknown in the sum."""
    total: dict[date, float | None] = {}
    for day in parts[0]:
        known = [value for part in parts if (value := part.get(day)) is not None]
        total[day] = sum(known) if len(known) == len(parts) else None
    return total


def as_series(values: Values, window: Window) -> SeriesData | None:
    """From the first known day of the window to the last; None if none is known."""
    known = [day for day, value in values.items() if value is not None and day in window]
    if not known:
        return None
    span = Window(min(known), max(known))
    return SeriesData(start=span.start, values=tuple(map(values.get, span)))


def overlaid(stored: SeriesData | None, given: SeriesData) -> SeriesData | None:
    """The known days of both, from the first to the last; None if there are none."""
    if stored is None and given.values and None not in (given.values[0], given.values[-1]):
        return given
    known: dict[date, float] = {}
    for series in filter(None, (stored, given)):
        days = enumerate(series.values)
        known |= {series.start + i * DAY: value for i, value in days if value is not None}
    return as_series(known, Window(date.min, date.max))
