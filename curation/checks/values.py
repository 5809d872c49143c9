"""Checks of one timeline's values."""

from collections.abc import Iterator

from curation.checks.registry import Fault, Scope, Severity, check
from curation.checks.subjects import Version, stretches
from curation.validation import entry_faults
from curation.wording import days_in_words


@check(Scope.TIMELINE, "Value out of range")
def value_out_of_range(version: Version) -> Iterator[Fault]:
    """The NPI cannot take this value, perhaps because its definition changed after the entry."""
    for path, entry in version.entries():
        for field, message in entry_faults(entry, version.definition):
            if field != "end":
                yield Fault(
                    message, entry.start, entry.end, f"{path}.{field}", severity=Severity.ERROR
                )


@check(Scope.TIMELINE, "More households than people")
def households_above_people(version: Version) -> Iterator[Fault]:
    """A household limit above the people limit restricts nothing. The two may be swapped."""
    for path, entry in version.entries():
        if entry.value and entry.households and entry.households > entry.value:
            message = (
                f"The limit on households, {entry.households:,}, "
                f"is above the limit on people, {entry.value:,.0f}."
            )
            yield Fault(message, entry.start, entry.end, f"{path}.households")


@check(Scope.TIMELINE, "Not researched")
def unresearched(version: Version) -> Iterator[Fault]:
    """Nobody has said whether the NPI was in force. Releases hold these days as unknown."""
    window = version.window
    if version.data.is_blank:
        yield Fault("Nobody has entered this timeline.", window.start, window.end)
    for days in stretches((state is None for state in version.in_force), window):
        field = f"{version.path_at(days.start)}.value"
        yield Fault(f"The value is unknown {days_in_words(days)}.", days.start, days.end, field)
