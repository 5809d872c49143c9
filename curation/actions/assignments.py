"""Handing out rounds."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from django.contrib.auth.models import User

from curation.access import Actor
from curation.actions.desk import Folder, desk
from curation.errors import Refusal
from curation.models import Role, RoundKind, Timeline


@dataclass
class Assigned:
    """The timelines that were handed out, and why each of the others was not."""

    timelines: list[Timeline] = field(default_factory=list)
    skipped: dict[Timeline, str] = field(default_factory=dict)


def assign_rounds(
    *, actor: Actor, timelines: Iterable[Timeline], kind: str, collector: User, reason: str = ""
) -> Assigned:
    """Give the collector this round of each timeline. An open round moves with its entries."""
    actor.require(Role.MANAGER)
    if kind not in (RoundKind.FIRST, RoundKind.SECOND):
        raise Refusal("Only first and second rounds are assigned; a reviewer asks for a third.")
    require_collector(actor, collector)
    outcome = Assigned()
    with desk(actor, [timeline.pk for timeline in timelines]) as folders:
        for folder in folders.values():
            if obstacle := obstacle_to_assigning(folder, kind, collector):
                outcome.skipped[folder.timeline] = obstacle
            else:
                hand_over(folder, kind, collector, reason)
                outcome.timelines.append(folder.timeline)
    return outcome


def require_collector(actor: Actor, user: User) -> None:
    memberships = actor.study.memberships.filter(user=user)
    if not memberships.filter(role__in=[Role.COLLECTOR, Role.MANAGER]).exists():
        raise Refusal(f"{user} is not a collector in {actor.study}.")


def obstacle_to_assigning(folder: Folder, kind: str, collector: User) -> str | None:
    if kind in folder.rounds and not folder.rounds[kind].is_open:
        return "that round is already submitted"
    for round_ in folder.rounds.values():
        if round_.author_id == collector.pk:
            return f"{collector} already has the {round_.get_kind_display().lower()}"
    return None


def hand_over(folder: Folder, kind: str, collector: User, reason: str = "") -> None:
    round_ = folder.edit(kind)
    round_.author = collector
    folder.note(f"assigned the {kind} round to", subject=collector.username, reason=reason)
