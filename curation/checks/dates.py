"""Checks of one timeline's dates."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from curation.checks.registry import Fault, Scope, Severity, check
from curation.checks.subjects import Version, stretches
from curation.content import EntryData
from curation.periods import DAY, Window, lies_outside
from curation.validation import entry_faults, overlap_faults
from curation.wording import days_in_words, in_words, period_in_words

LONGEST_BRIEF_SPELL = 3
LONGEST_BRIEF_GAP = 2
FARTHEST_FROM_WINDOW = 365


@check(Scope.TIMELINE, "Ends before it starts")
def ends_before_start(version: Version) -> Iterator[Fault]:
    """A period's last day cannot come before its first."""
    for path, entry in version.entries():
        if message := dict(entry_faults(entry, version.definition)).get("end"):
            yield Fault(message, entry.start, entry.end, f"{path}.end", severity=Severity.ERROR)


@check(Scope.TIMELINE, "Periods overlap")
def overlap(version: Version) -> Iterator[Fault]:
    """A day can have only one value. An end date is the last day in force."""
    for position, message in overlap_faults(version.data.entries):
        entry, field = version.data.entries[position], f"entries.{position}.start"
        yield Fault(message, entry.start, entry.end, field, severity=Severity.ERROR)


@check(Scope.TIMELINE, "Outside the window")
def outside_window(version: Version) -> Iterator[Fault]:
    """The entry has no day in the study's window, or a date more than a year away from it."""
    window = version.window
    for path, entry in version.entries():
        if lies_outside(entry, window):
            message = (
                f"The period {period_in_words(entry)} is outside the window, "
                f"which runs {days_in_words(window)}."
            )
            yield Fault(message, entry.start, entry.end, f"{path}.start")
    for path, day, entry in version.dates():
        distance = max((window.start - day).days, (day - window.end).days)
        if distance > FARTHEST_FROM_WINDOW and not lies_outside(entry, window):
            message = f"{in_words(day)} is more than a year outside the window."
            yield Fault(message, entry.start, entry.end, path)


@check(Scope.TIMELINE, "Day and month may be swapped")
def day_month_swap(version: Version) -> Iterator[Fault]:
    """The date is outside the window, and would be inside with day and month exchanged."""
    for path, day, entry in version.dates():
        meant = swapped(day)
        if meant and _could_be_meant(meant, path, day, entry, version.window):
            message = f"{in_words(day)} may be {in_words(meant)}, with day and month swapped."
            yield Fault(message, entry.start, entry.end, path)


@check(Scope.TIMELINE, "The year may be wrong")
def wrong_year(version: Version) -> Iterator[Fault]:
    """The date is outside the window, and would be inside in another year."""
    window = version.window
    for path, day, entry in version.dates():
        years = range(window.start.year, window.end.year + 1)
        for meant in filter(None, (_date(year, day.month, day.day) for year in years)):
            if _could_be_meant(meant, path, day, entry, window):
                message = f"{in_words(day)} may be a slip for {in_words(meant)}."
                yield Fault(message, entry.start, entry.end, path)
                break


@check(Scope.TIMELINE, "On and off within days")
def brief_spell(version: Version) -> Iterator[Fault]:
    """Few measures last three days or less. Check both dates against the source."""
    for days in _interludes(version, in_force=True, longest=LONGEST_BRIEF_SPELL):
        field = f"{version.path_at(days.end)}.end"
        yield Fault(f"In force only {days_in_words(days)}.", days.start, days.end, field)


@check(Scope.TIMELINE, "Gap of a day or two")
def brief_gap(version: Version) -> Iterator[Fault]:
    """A short gap between two periods often comes from an end date that is a day early."""
    for days in _interludes(version, in_force=False, longest=LONGEST_BRIEF_GAP):
        message = f"Not in force {days_in_words(days)}, but in force just before and after."
        yield Fault(message, days.start, days.end, f"{version.path_at(days.start - DAY)}.end")


def swapped(day: date) -> date | None:
    return _date(day.year, day.day, day.month) if day.day != day.month else None


def _date(year: int, month: int, day: int) -> date | None:
    with suppress(ValueError):
        return date(year, month, day)
    return None


def _could_be_meant(meant: date, path: str, given: date, entry: EntryData, window: Window) -> bool:
    if given in window or meant not in window:
        return False
    if path.endswith("start"):
        return meant <= (entry.end or date.max)
    # If the start is outside too, it may hold the same slip.
    return lies_outside(entry, window) or meant >= (entry.start or date.min)


def _interludes(version: Version, *, in_force: bool, longest: int) -> Iterator[Window]:
    """Short stretches with the opposite state known on both sides."""
    window, states = version.window, version.in_force
    for days in stretches((state is in_force for state in states), window):
        before, after = window.index(days.start) - 1, window.index(days.end) + 1
        inside = before >= 0 and after < len(states)
        if len(days) <= longest and inside and None not in (states[before], states[after]):
            yield days
