"""What a reviewer sees of conflicts: each round's side, and where their decisions would lead."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from curation.access import Actor
from curation.comparison import reconcile
from curation.content import Choice, Decision, EntryData, TimelineData
from curation.errors import Stale
from curation.models import Conflict, Round
from curation.periods import (
    DAY,
    NOT_IN_FORCE,
    Period,
    Window,
    daily_states,
    lies_outside,
    runs,
)
from curation.workbench.draft_reading import Note, read_decision
from curation.workbench.drafts import ResolutionDraft


class Resolution(NamedTuple):
    """The decisions taken so far, and the final timeline, unknown where none is taken yet."""

    decisions: list[Decision]
    preview: TimelineData
    notes: list[Note]


def read_resolution(
    actor: Actor,
    conflicts: Sequence[Conflict],
    rounds: Mapping[Round, TimelineData],
    draft: ResolutionDraft,
) -> Resolution:
    sides = {Choice(round_.kind): data for round_, data in rounds.items()}
    choices = {decision.choice for decision in draft.decisions} - {None, Choice.OTHER}
    if len(draft.decisions) != len(conflicts) or not choices <= sides.keys():
        raise Stale("These decisions are not for the conflicts that the timeline has now.")
    definition, window = conflicts[0].timeline.definition.data, actor.study.window
    decisions, undecided, notes = [], [], []
    for position, (conflict, typed) in enumerate(zip(conflicts, draft.decisions, strict=True)):
        days = Window(conflict.start, conflict.end)
        decision, found = read_decision(typed, days, definition, window)
        notes += [note._replace(where=f"decisions.{position}.{note.where}") for note in found]
        if decision:
            decisions.append(decision)
        else:
            unknown = (EntryData(start=days.start, end=days.end, value=None),)
            undecided.append(
                Decision(
                    start=days.start, end=days.end, choice=Choice.OTHER, reason="", entries=unknown
                )
            )
    return Resolution(decisions, reconcile(sides, decisions + undecided, window), notes)


class Claim(NamedTuple):
    """An entry that bears on a conflict, and whether its start and its end do."""

    entry: EntryData
    by_start: bool
    by_end: bool


class Side(NamedTuple):
    """What one round says of a conflict's days, and on what evidence."""

    round: Round
    data: TimelineData
    periods: list[Period]
    claims: list[Claim]


def sides_of(conflict: Conflict, rounds: Mapping[Round, TimelineData]) -> list[Side]:
    days = Window(conflict.start, conflict.end)
    return [
        Side(round_, data, runs(daily_states(data.entries, days), days), _claims(data, days))
        for round_, data in rounds.items()
    ]


def _claims(data: TimelineData, days: Window) -> list[Claim]:
    """The entries on these days and, if some day has none, the neighbours that stop short."""
    covering, neighbours = [], []
    for entry in data.entries:
        by_start = bool(entry.start and days.start <= entry.start <= days.end + DAY)
        by_end = bool(entry.end and days.start - DAY <= entry.end <= days.end)
        if not lies_outside(entry, days):
            covering.append(Claim(entry, by_start or not by_end, by_end or not by_start))
        elif by_start or by_end:
            neighbours.append(Claim(entry, by_start, by_end))
    gapless = all(state != NOT_IN_FORCE for state in daily_states(data.entries, days))
    claims = covering if gapless else covering + neighbours
    return sorted(claims, key=lambda claim: claim.entry.start or date.min)
