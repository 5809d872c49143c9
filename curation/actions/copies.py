"""Applying one entry to the same NPI in many regions, as tier systems call for."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from django.db.models import QuerySet

from curation.access import SAVED_ROUND, Actor
from curation.actions.desk import desk
from curation.actions.rounds import require_valid
from curation.content import EntryData, TimelineData
from curation.errors import Forbidden, Refusal, Stale
from curation.models import Role, Round
from curation.periods import overlap
from curation.stored import contents_of
from curation.workbench.copies import copy_of, laid_over
from curation.workbench.draft_reading import read_draft
from curation.workbench.drafts import Draft


class Outcome(NamedTuple):
    """What applying the entry does to one round. With an `obstacle`, it does nothing."""

    round: Round
    data: TimelineData
    obstacle: str = ""
    replaces: bool = False


def entry_to_apply(actor: Actor, source: Round, row: int) -> EntryData:
    """A copy of the entry at this position in the editor."""
    definition = source.timeline.definition.data
    reading = read_draft(Draft.resuming(source), definition, actor.study.window, source.data)
    faulty = any(problem.where.startswith(f"entries.{row}.") for problem in reading.problems)
    if faulty or row not in reading.rows:
        raise Refusal("Finish this entry, with its dates and value, before you apply it elsewhere.")
    return copy_of(reading.data.entries[reading.rows.index(row)], source)


def rounds_to_apply_to(actor: Actor, source: Round) -> QuerySet[Round]:
    """The actor's other open rounds of the same NPI."""
    rounds = actor.open_rounds().filter(
        timeline__definition=source.timeline.definition, timeline__region__tracked=True
    )
    return rounds.exclude(pk=source.pk).select_related(
        "timeline__region__parent", "timeline__definition"
    )


def preview_entry(
    actor: Actor, entry: EntryData, rounds: QuerySet[Round], *, replace: bool
) -> list[Outcome]:
    contents = contents_of(rounds)
    return [_outcome(actor, entry, round_, contents[round_.pk], replace) for round_ in rounds]


def apply_entry(
    *, actor: Actor, entry: EntryData, versions: Mapping[Round, int], replace: bool = False
) -> list[Outcome]:
    """Add the entry to each of the actor's open rounds, if all are still at the version previewed.

    With `replace` it takes over the days that other entries cover; otherwise it skips such rounds.
    """
    actor.require(Role.COLLECTOR)
    outcomes = []
    with desk(actor, [round_.timeline_id for round_ in versions]) as folders:
        for round_, version in versions.items():
            folder = folders[round_.timeline_id]
            current = folder.rounds.get(round_.kind)
            if current is None or actor.user is None or current.author_id != actor.user.pk:
                raise Forbidden(f"{round_} is assigned to someone else.")
            if current.version != version or not current.is_open:
                raise Stale(f"Nothing was applied, because {folder.timeline} has changed since.")
            outcome = _outcome(actor, entry, current, folder.contents[round_.kind], replace)
            if not outcome.obstacle:
                require_valid(folder, outcome.data)
                reason = "Applied an entry from another region."
                folder.write(round_.kind, outcome.data, SAVED_ROUND, submit=False, reason=reason)
            outcomes.append(outcome)
    return outcomes


def _outcome(
    actor: Actor, entry: EntryData, round_: Round, data: TimelineData, replace: bool
) -> Outcome:
    if draft := Draft.stored_in(round_):
        definition = round_.timeline.definition.data
        reading = read_draft(draft, definition, actor.study.window, data)
        data = reading.data
        if reading.problems:
            return Outcome(round_, data, "has unfinished typing")
    covered = [other for other in data.entries if overlap(other, entry)]
    if _periods(covered) == _periods([entry]):
        return Outcome(round_, data, "has this entry already")
    if data.never_in_force and not replace:
        return Outcome(round_, data, "is marked as never in force")
    if covered and not replace:
        return Outcome(round_, data, "has another entry on some of these days")
    changes = {"entries": tuple(laid_over(data.entries, entry)), "never_in_force": False}
    return Outcome(round_, data.model_copy(update=changes), "", bool(covered))


def _periods(entries: Iterable[EntryData]) -> list[object]:
    return [(entry.start, entry.end, entry.state) for entry in entries]
