"""What a timeline must satisfy to be stored at all. Doubtful but possible data become findings."""

from collections.abc import Iterator, Sequence
from urllib.parse import urlsplit

from curation.codebook import HIGHEST_LIMIT, DefinitionData, Kind
from curation.content import EntryData, TimelineData
from curation.errors import Problem
from curation.periods import Window, lies_outside, overlapping_pairs
from curation.wording import in_words, period_in_words


def timeline_problems(data: TimelineData, definition: DefinitionData) -> list[Problem]:
    """Each problem's `where` is a path into `data`, such as `entries.2.end`."""
    problems = [
        Problem(message, f"entries.{position}.{field}")
        for position, entry in enumerate(data.entries)
        for field, message in entry_faults(entry, definition)
    ]
    problems += [
        Problem(message, f"entries.{position}.start")
        for position, message in overlap_faults(data.entries)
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


def overlap_faults(entries: Sequence[EntryData]) -> Iterator[tuple[int, str]]:
    """For every two entries that share a day, the position of the later and a message."""
    for earlier, later in overlapping_pairs(entries):
        yield later, f"This period overlaps the one {period_in_words(entries[earlier])}."


def own_answer_problems(entries: Sequence[EntryData], conflict: Window) -> list[Problem]:
    """What a reviewer's own answer to a conflict must satisfy, besides being a valid timeline."""
    return [
        Problem("This period has none of the conflict's days.", f"entries.{position}.start")
        for position, entry in enumerate(entries)
        if lies_outside(entry, conflict)
    ]


def host_of(address: str) -> str:
    """Empty unless the text is one web address."""
    try:
        parts = urlsplit(address)
    except ValueError:
        return ""
    is_web = parts.scheme in ("http", "https") and len(address.split()) == 1
    return (parts.hostname or "") if is_web else ""
