"""Putting together one timeline from all that files claim about it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import date

from curation.content import EntryData, Evidence, TimelineData, pooled
from curation.periods import DAY, NOT_IN_FORCE, UNKNOWN, State, Window, overlap, runs
from curation.reading.claims import LEFT_BLANK, Claims
from curation.reading.evidence import EvidenceCells, addresses_in, from_cells
from curation.reading.options import Options
from curation.reading.report import Report
from curation.wording import in_words, period_in_words

Located = tuple[EntryData, str]


def assemble(
    claims: Sequence[Claims], window: Window, options: Options, report: Report
) -> TimelineData | None:
    """The timeline, or None if the files leave it unknown. Faults go to the report."""
    label = f"{claims[0].npi} in {claims[0].place.name}"
    entries = [located for claim in claims for located in claim.entries]
    evidence = [part for claim in claims for part in claim.evidence]
    never = next((claim for claim in claims if claim.never_in_force), None)
    if daily := next((claim for claim in claims if claim.days), None):
        if entries or never:
            report.refuse(f"Another file gives {label} as entries. Import one.", daily.where)
        return _from_days(_merged_days(claims, options, report), _notes(claims), window)
    if entries and never:
        report.refuse(f"A row says that {label} was never in force.", entries[0][1])
    if not entries and not never:
        if not options.blank_is_never or not claims[0].is_block:
            return None
        evidence.append(Evidence(comment=f"{LEFT_BLANK} That was taken for never in force."))
    for (earlier, here), (later, there) in _overlaps(entries):
        if options.on_overlap == "later":
            remark = (
                f"The entry {period_in_words(earlier)} overlaps the one "
                f"{period_in_words(later)}, which is listed later and wins."
            )
            report.warn(f"{label}: {remark}", _both(here, there))
            evidence.append(Evidence(comment=remark))
        else:
            report.refuse(
                f"Two entries for {label} overlap: {period_in_words(earlier)}, and "
                f"{period_in_words(later)}. Correct one, or let the later row win "
                "(--on-overlap later).",
                _both(here, there),
            )
    kept, hidden = _later_wins([entry for entry, _where in entries])
    evidence += [part for entry in hidden for part in (entry.start_evidence, entry.end_evidence)]
    evidence = list(filter(None, evidence))
    decisions = [decision for claim in claims for decision in claim.decisions]
    return TimelineData(
        entries=tuple(kept),
        never_in_force=not kept,
        evidence=evidence[0] if len(evidence) == 1 else pooled(evidence),
        decisions=tuple(decisions) if options.round == "final" else (),
    ).in_order()


def _both(here: str, there: str) -> str:
    file = here.rpartition(", ")[0]
    return f"{here} and {there.removeprefix(f'{file}, ')}"


def _overlaps(entries: Sequence[Located]) -> Iterator[tuple[Located, Located]]:
    """Each entry that starts within another, paired with it in the order of the files."""
    furthest = None
    for index in sorted(range(len(entries)), key=lambda i: entries[i][0].start or date.min):
        entry = entries[index][0]
        if furthest is not None and overlap(entries[furthest][0], entry):
            yield entries[min(furthest, index)], entries[max(furthest, index)]
        if furthest is None or (entry.end or date.max) > (entries[furthest][0].end or date.max):
            furthest = index


def _later_wins(entries: Sequence[EntryData]) -> tuple[list[EntryData], list[EntryData]]:
    """What later entries leave of each entry, and the entries of which they leave nothing."""
    kept, hidden = [], []
    # The days taken so far, as ordered, disjoint spans from `firsts` to just before `stops`.
    firsts: list[int] = []
    stops: list[int] = []
    for entry in reversed(entries):
        first = (entry.start or date.min).toordinal()
        stop = (entry.end or date.max).toordinal() + 1
        low, high = bisect_right(stops, first), bisect_left(firsts, stop)
        gaps = zip([first, *stops[low:high]], [*firsts[low:high], stop], strict=True)
        pieces = [
            entry.model_copy(
                update={
                    "start": entry.start if begin == first else date.fromordinal(begin),
                    "end": entry.end if until == stop else date.fromordinal(until - 1),
                }
            )
            for begin, until in gaps
            if begin < until
        ]
        kept += pieces
        hidden += [] if pieces else [entry]
        firsts[low:high] = [min([first, *firsts[low:high]])]
        stops[low:high] = [max([stop, *stops[low:high]])]
    return kept, hidden


def _merged_days(claims: Sequence[Claims], options: Options, report: Report) -> dict[date, State]:
    days = dict(claims[0].days)
    for position, claim in enumerate(claims[1:], 1):
        if clashes := [day for day, state in claim.days.items() if days.get(day, state) != state]:
            first_clash = min(clashes)
            other = next(c for c in reversed(claims[:position]) if first_clash in c.days)
            message = (
                f"{claim.npi} in {claim.place.name} has another value on "
                f"{in_words(first_clash)} at {other.where}."
            )
            if options.on_overlap == "later":
                report.warn(f"{message} This one wins.", claim.where)
            else:
                report.refuse(f"{message} Let the later win (--on-overlap later).", claim.where)
        days |= claim.days
    return days


def _notes(claims: Sequence[Claims]) -> dict[date, str]:
    return dict(sorted((day, note) for claim in claims for day, note in claim.notes.items()))


def _from_days(
    days: dict[date, State], notes: dict[date, str], window: Window
) -> TimelineData | None:
    """The fewest entries that give these days. A day that no file gives is unknown."""
    periods = runs([days.get(day, UNKNOWN) for day in window], window)
    if [period.state for period in periods] == [UNKNOWN]:
        return None
    noted = list(notes)
    entries: list[EntryData] = []
    general: list[date] = []
    for period in periods:
        began_before = period.start == window.start and (
            days.get(window.start - DAY, UNKNOWN) == period.state
        )
        goes_on = period.end == window.end and days.get(window.end + DAY, UNKNOWN) == period.state
        first = bisect_left(noted, period.start)
        if began_before:
            first = max(first - 1, 0)  # The last word before the window still holds.
        own = noted[first : bisect_right(noted, period.end)]
        if period.state == NOT_IN_FORCE:
            general += [day for day in own if day != period.start or not entries]
            continue
        next_day = period.end + DAY
        entries.append(
            EntryData(
                start=None if began_before else period.start,
                end=None if goes_on else period.end,
                value=period.state.value,
                households=period.state.households,
                start_evidence=_cited(notes, own),
                end_evidence=_cited(notes, [next_day] if next_day in notes and not goes_on else []),
            )
        )
    return TimelineData(
        entries=tuple(entries), never_in_force=not entries, evidence=_cited(notes, general)
    )


def _cited(notes: dict[date, str], days: Sequence[date]) -> Evidence:
    if not days:
        return Evidence()
    return pooled(
        from_cells(
            EvidenceCells(
                source="\n".join(addresses_in(notes[day])),
                quote=notes[day],
                source_title=f"Note of {in_words(day)}",
            )
        )
        for day in days
    )
