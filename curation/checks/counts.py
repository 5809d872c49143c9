"""Checks of a region's daily cases and deaths."""

from collections.abc import Iterator, Sequence

from curation.checks.registry import MOST_FAULTS_LISTED, Fault, Scope, check
from curation.checks.subjects import Counts, stretches
from curation.wording import days_in_words, in_words

# Other series may be weekly, or negative by nature, as a temperature is.
CHECKED_SERIES = ("cases", "deaths")
SPIKE_FACTOR = 4
SMALLEST_SPIKE = 20
SPIKE_NEIGHBOURS = 7


@check(Scope.COUNTS, "Negative count")
def negative_count(counts: Counts) -> Iterator[Fault]:
    """Agencies book corrections as negative days. They are stored as given; recipes mask them."""
    faults = [
        _fault_on(counts, index, "")
        for index, value in enumerate(counts.values)
        if value is not None and value < 0
    ]
    yield from _folded(faults, f"{counts.name.capitalize()} are negative on {len(faults)} days")


@check(Scope.COUNTS, "Spike in counts")
def count_spike(counts: Counts) -> Iterator[Fault]:
    """One day is over four times any other within a week of it, as when a backlog is booked."""
    values = [value or 0 for value in counts.values]
    faults = []
    for index, value in enumerate(values):
        if value < SMALLEST_SPIKE:
            continue
        before = slice(max(index - SPIKE_NEIGHBOURS, 0), index)
        after = slice(index + 1, index + 1 + SPIKE_NEIGHBOURS)
        highest = max([0, *values[before], *values[after]])
        if value > SPIKE_FACTOR * highest and any(
            other is not None for other in (*counts.values[before], *counts.values[after])
        ):
            remark = f", against at most {highest:,.0f} on the days around"
            faults.append(_fault_on(counts, index, remark))
    yield from _folded(faults, f"{counts.name.capitalize()} spike on {len(faults)} days")


@check(Scope.COUNTS, "Missing counts")
def missing_counts(counts: Counts) -> Iterator[Fault]:
    """Days of the window have no count. They are exported blank, and fits leave them out."""
    gaps = stretches((value is None for value in counts.values), counts.window)
    name = counts.name.capitalize()
    faults = [
        Fault(f"{name} are unknown {days_in_words(gap)}.", gap.start, gap.end, counts.name)
        for gap in gaps
    ]
    yield from _folded(faults, f"{name} are unknown on {sum(map(len, gaps))} days")


def _fault_on(counts: Counts, index: int, remark: str) -> Fault:
    day, value = counts.window.day(index), counts.values[index]
    message = f"{counts.name.capitalize()} are {value:,.10g} on {in_words(day)}{remark}."
    return Fault(message, day, day, counts.name, basis=str(value))


def _folded(faults: Sequence[Fault], summary: str) -> Sequence[Fault]:
    """A series that has the same fault again and again is one thing to look into."""
    if len(faults) <= MOST_FAULTS_LISTED:
        return faults
    start, end = faults[0].start, faults[-1].end
    assert start is not None
    assert end is not None
    message = f"{summary} between {in_words(start)} and {in_words(end)}."
    basis = repr([(fault.start, fault.end, fault.basis) for fault in faults])
    return [Fault(message, start, end, faults[0].field, basis)]
