"""Where two rounds disagree, and the final timeline that follows from deciding each case."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

from curation.content import (
    Choice,
    ConflictKind,
    Decision,
    EntryData,
    Evidence,
    TimelineData,
    joined,
    pooled,
)
from curation.periods import (
    NOT_IN_FORCE,
    Dated,
    Period,
    State,
    Window,
    daily_states,
    overlap,
    periods_from,
)


class Difference(NamedTuple):
    """A longest run of days on which two versions of a timeline give different values."""

    start: date
    end: date
    kind: ConflictKind


def differences(
    first: Sequence[Dated], second: Sequence[Dated], window: Window
) -> list[Difference]:
    ours, theirs = daily_states(first, window), daily_states(second, window)
    found = []
    for differs, group in groupby(range(len(window)), key=lambda day: ours[day] != theirs[day]):
        if differs:
            days = list(group)
            kind = _kind(ours, theirs, days[0], days[-1])
            found.append(Difference(window.day(days[0]), window.day(days[-1]), kind))
    return found


def _kind(ours: list[State], theirs: list[State], first: int, last: int) -> ConflictKind:
    sides = [set(ours[first : last + 1]), set(theirs[first : last + 1])]
    before = {ours[first - 1]} if first else None
    after = {ours[last + 1]} if last + 1 < len(ours) else None
    off = {NOT_IN_FORCE}
    # One side has already reached what both agree on next, or still holds what both had before.
    early = after in sides and after != off
    late = before in sides and before != off
    if before == after and before is not None:
        early = late = False
    if early and (off in sides or late):
        return ConflictKind.START_MOVED
    if late and off in sides:
        return ConflictKind.END_MOVED
    return ConflictKind.ONLY_IN_ONE_ROUND if off in sides else ConflictKind.OTHER_VALUE


def reconcile(
    rounds: Mapping[Choice, TimelineData], decisions: Sequence[Decision], window: Window
) -> TimelineData:
    """The first round, with each decision's days taken from the side chosen for them.

    The result carries the evidence of every round, and each decision says which it overruled.
    """
    states = daily_states(rounds[Choice.FIRST].entries, window)
    for decision in decisions:
        chosen = decision if decision.choice == Choice.OTHER else rounds[decision.choice]
        days = window.slice(decision.start, decision.end)
        states[days] = daily_states(chosen.entries, window)[days]

    periods = periods_from(states, window)
    versions: list[TimelineData | Decision] = [*rounds.values(), *decisions]
    given = [entry for version in versions for entry in version.entries]
    homes = [_periods_described_by(entry, periods) for entry in given]
    entries = tuple(
        _entry_for(
            period, [e for e, home in zip(given, homes, strict=True) if period in home], window
        )
        for period in periods
    )
    homeless = TimelineData(entries=tuple(e for e, h in zip(given, homes, strict=True) if not h))
    return TimelineData(
        entries=entries,
        never_in_force=not entries,
        evidence=pooled([*(data.evidence for data in rounds.values()), *homeless.all_evidence()]),
        decisions=tuple(
            made.model_copy(update={"overruled": _overruled(made, rounds, states, window)})
            for made in decisions
        ),
    )


def sifted(
    evidence: Evidence, decisions: Sequence[Decision], entry: EntryData | None = None
) -> tuple[Evidence, list[tuple[Decision, Evidence]]]:
    """What stands of an entry's evidence, or the timeline's, and what each decision overruled."""
    overruled = []
    for decision in decisions:
        # A source may be overruled here and stand for another entry.
        if entry is None or _touches(entry, decision):
            standing = evidence.without(decision.overruled)
            if standing != evidence:
                overruled.append((decision, evidence.without(standing)))
                evidence = standing
    return evidence, overruled


def _touches(entry: EntryData, decision: Decision) -> bool:
    latest_start = max(entry.start or date.min, decision.start)
    return (latest_start - min(entry.end or date.max, decision.end)).days <= 1


def _overruled(
    decision: Decision, rounds: Mapping[Choice, TimelineData], final: list[State], window: Window
) -> Evidence:
    days = window.slice(decision.start, decision.end)
    taken = TimelineData(entries=decision.entries).all_evidence()
    not_taken: list[Evidence] = []
    for data in rounds.values():
        if daily_states(data.entries, window)[days] == final[days]:
            taken += data.all_evidence()
        else:
            not_taken += _contradicted(data, final, days, window)
    return pooled(not_taken).without(pooled(taken))


def _contradicted(
    data: TimelineData, final: list[State], days: slice, window: Window
) -> Iterator[Evidence]:
    """The round's evidence for each start or end that these days of the final timeline lack."""
    if data.never_in_force:
        yield data.evidence
    own, decided = daily_states(data.entries, window), range(days.start, days.stop)
    for entry in data.entries:
        span = window.slice(entry.start, entry.end)
        if span.start == span.stop:
            continue
        for edge, beyond, evidence in (
            (span.start, span.start - 1, entry.start_evidence),
            (span.stop - 1, span.stop, entry.end_evidence),
        ):
            has_other_value = edge in decided and final[edge] != entry.state
            runs_on = beyond in decided and final[beyond] == entry.state != own[beyond]
            if has_other_value or runs_on:
                yield evidence


def _periods_described_by(entry: EntryData, periods: list[Period]) -> list[Period]:
    touched = [period for period in periods if overlap(entry, period)]
    return [period for period in touched if period.state == entry.state] or touched


def _entry_for(period: Period, given: list[EntryData], window: Window) -> EntryData:
    agreeing = [entry for entry in given if entry.state == period.state]
    start: date | None = period.start
    end: date | None = period.end
    # Rounds are compared inside the window only, so a date beyond it stands only if they share it.
    if start == window.start:
        start = _sole({e.start for e in agreeing if (e.start or date.min) <= window.start})
    if end == window.end:
        end = _sole({e.end for e in agreeing if (e.end or date.max) >= window.end})
    return EntryData(
        start=start,
        end=end,
        value=period.state.value,
        households=period.state.households,
        description=joined(entry.description for entry in agreeing),
        start_evidence=pooled(entry.start_evidence for entry in given),
        end_evidence=pooled(entry.end_evidence for entry in given),
        origin=next((entry.origin for entry in agreeing if entry.origin), None),
    )


def _sole(days: set[date | None]) -> date | None:
    return next(iter(days)) if len(days) == 1 else None
