"""What a timeline must satisfy to be stored at all. Doubtful but possible data become findings."""

from collections.abc import Iterator

from curation.codebook import HIGHEST_LIMIT, DefinitionData, Kind
from curation.content import EntryData, TimelineData
from curation.errors import Problem
from curation.periods import overlapping_pairs
from curation.wording import in_words, period_in_words


def timeline_problems(data: TimelineData, definition: DefinitionData) -> list[Problem]:
    """Each problem's `where` is a path into `data`, such as `entries.2.end`."""
    problems = [
        Problem(message, f"entries.{position}.{field}")
        for position, entry in enumerate(data.entries)
        for field, message in entry_faults(entry, definition)
    ]
    problems += [
        Problem(
            f"This period overlaps the one {period_in_words(data.entries[earlier])}.",
            f"entries.{later}.start",
        )
        for earlier, later in overlapping_pairs(data.entries)
    ]
    if data.never_in_force and data.entries:
        problems.append(
            Problem("A timeline with entries cannot be never in force.", "never_in_force")
        )
    return problems


def entry_faults(entry: EntryData, definition: DefinitionData) -> Iterator[tuple[str, str]]:
    """The entry's faults, as (field, message)."""
    if entry.start and entry.end and entry.end < entry.start:
        yield (
            "end",
            f"The end, {in_words(entry.end)}, is before the start, {in_words(entry.start)}.",
        )
    if fault := definition.value_fault(entry.value):
        yield "value", fault
    if entry.households is not None:
        if definition.kind != Kind.LIMIT or entry.value is None:
            yield "households", "Only a limit on people can have a limit on households."
        elif not 1 <= entry.households <= HIGHEST_LIMIT:
            yield "households", "A household limit is 1 or more; leave it blank if there is none."
