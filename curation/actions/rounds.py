"""Entering rounds: by a collector, or many at once from a file."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from curation.access import SAVED_ROUND, Actor
from curation.actions.desk import Folder, desk, folder_of
from curation.content import TimelineData
from curation.errors import Forbidden, Problem, Refusal, Stale
from curation.models import Role, Round, RoundKind, Timeline
from curation.validation import timeline_problems


def save_draft(*, actor: Actor, round_: Round, version: int, draft: Any) -> Round:
    """Keep unfinished typing. It is not yet a claim about the timeline, so it has no history."""
    with _own_open_round(actor, round_, version) as folder:
        folder.edit(round_.kind).draft = draft
    return folder.rounds[round_.kind]


def save_round(*, actor: Actor, round_: Round, version: int, data: TimelineData) -> Round:
    """Replace the content of the actor's open round, if it is still at `version`."""
    with _own_open_round(actor, round_, version) as folder:
        require_valid(folder, data)
        folder.write(round_.kind, data, SAVED_ROUND, submit=False)
    return folder.rounds[round_.kind]


def submit_round(
    *, actor: Actor, round_: Round, version: int, data: TimelineData | None = None
) -> Round:
    """Hand in the round, with `data` or as last saved. Rounds that agree become final."""
    with _own_open_round(actor, round_, version) as folder:
        data = folder.contents[round_.kind] if data is None else data
        require_valid(folder, data)
        if data.is_blank:
            raise Refusal("Add an entry, or say that the NPI was never in force.")
        if data.never_in_force and not data.evidence:
            raise Refusal(
                "“Never in force” takes evidence too.",
                [Problem("Give a source, such as a place that you searched.", "evidence")],
            )
        folder.write(round_.kind, data, "submitted the round", submit=True)
        folder.settle()
    return folder.rounds[round_.kind]


def import_rounds(
    *, actor: Actor, kind: str, contents: Mapping[Timeline, TimelineData], reason: str = ""
) -> list[Timeline]:
    """Store these as submitted rounds, all or none. Returns the timelines that changed."""
    actor.require(Role.MANAGER)
    if kind not in (RoundKind.FIRST, RoundKind.SECOND, RoundKind.FINAL):
        raise Refusal(f"Entries go into the first, second or final round, not “{kind}”.")
    changed = []
    problems: list[Problem] = []
    with desk(actor, [timeline.pk for timeline in contents]) as folders:
        for timeline, data in contents.items():
            folder = folders[timeline.pk]
            problems += _import_problems(folder, kind, data)
            round_ = folder.rounds.get(kind)
            if round_ and not round_.is_open and folder.contents[kind] == data.in_order():
                continue
            changed.append(folder.timeline)
            if kind == RoundKind.FINAL:
                folder.finalise(data, "imported the final timeline", reason)
            else:
                folder.write(kind, data, "imported the round", submit=True, reason=reason)
                folder.settle()
        if problems:
            raise Refusal("Nothing was imported.", problems)
    return changed


def require_valid(folder: Folder, data: TimelineData) -> None:
    if problems := timeline_problems(data, folder.timeline.definition.data):
        raise Refusal("The entries cannot be saved.", problems)


def _import_problems(folder: Folder, kind: str, data: TimelineData) -> list[Problem]:
    messages = [p.message for p in timeline_problems(data, folder.timeline.definition.data)]
    if data.is_blank:
        messages.append("It has no entries and is not marked as never in force.")
    if (round_ := folder.rounds.get(kind)) and round_.is_open and round_.draft:
        messages.append(f"{round_.author} has unsaved typing in this round, which would be lost.")
    user = folder.actor.user
    if user and any(
        r.is_open and r.author_id == user.pk and r.kind != kind for r in folder.rounds.values()
    ):
        messages.append("You have another round of it open. Submit that first.")
    return [Problem(message, str(folder.timeline)) for message in messages]


@contextmanager
def _own_open_round(actor: Actor, round_: Round, version: int) -> Iterator[Folder]:
    actor.require(Role.COLLECTOR)
    with folder_of(actor, round_.timeline_id) as folder:
        current = folder.rounds.get(round_.kind)
        if current is None or actor.user is None or current.author_id != actor.user.pk:
            raise Forbidden("This round is assigned to someone else.")
        if not current.is_open:
            raise Stale("This round is already submitted. A reviewer can reopen it.")
        if current.version != version:
            raise Stale("This round was changed elsewhere, perhaps in another tab.")
        yield folder
