"""Handing out rounds, passing them on and taking them back."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from random import Random

from django.contrib.auth.models import User
from django.db.models import QuerySet

from curation.access import Actor
from curation.actions.desk import Folder, desk
from curation.errors import Problem, Refusal
from curation.managing.hierarchy import within
from curation.models import Definition, Region, Role, Round, RoundKind, Study, Timeline

# History remembers under this action who has worked on a round that is no longer theirs.
PASSED_ON = "passed on the unfinished {kind} round of"


@dataclass
class Assigned:
    """The timelines that were dealt with, and why each of the others was not."""

    timelines: list[Timeline] = field(default_factory=list)
    skipped: dict[Timeline, str] = field(default_factory=dict)
    by_collector: Counter[str] = field(default_factory=Counter)


def collectors_of(study: Study) -> QuerySet[User]:
    memberships = study.memberships.filter(role__in=[Role.COLLECTOR, Role.MANAGER])
    return User.objects.filter(pk__in=memberships.values("user")).order_by("username")


def timelines_for(
    study: Study,
    *,
    countries: Sequence[Region] = (),
    regions: Sequence[Region] = (),
    definitions: Sequence[Definition] = (),
) -> QuerySet[Timeline]:
    """The timelines of these NPIs in these places. No NPI means all, and so does no place."""
    timelines = study.timelines.active()
    if countries or regions:
        inside = within(study, [country.pk for country in countries])
        timelines = timelines.filter(region__in=inside | {region.pk for region in regions})
    return timelines.filter(definition__in=definitions) if definitions else timelines


def assign_rounds(
    *, actor: Actor, timelines: Iterable[Timeline], kind: str, collector: User, reason: str = ""
) -> Assigned:
    """Give the collector this round of each timeline. An open round moves with its entries."""
    return share_out_rounds(
        actor=actor,
        timelines=timelines,
        kind=kind,
        collectors=[collector],
        take_over=True,
        even_if_unneeded=True,
        reason=reason,
    )


def share_out_rounds(
    *,
    actor: Actor,
    timelines: Iterable[Timeline],
    kind: str,
    collectors: Sequence[User],
    take_over: bool = False,
    even_if_unneeded: bool = False,
    reason: str = "",
) -> Assigned:
    """Divide this round of the timelines among the collectors, keeping each region together.

    A round that someone has open stays with them unless `take_over`. One that the study does not
    need, such as a second round outside the random share, is left unless `even_if_unneeded`.
    """
    actor.require(Role.MANAGER)
    if kind not in (RoundKind.FIRST, RoundKind.SECOND):
        raise Refusal("Only first and second rounds are assigned; a reviewer asks for a third.")
    outcome = Assigned()
    with desk(actor, [timeline.pk for timeline in timelines]) as folders:
        wanted = []
        for folder in folders.values():
            if why_not := _reason_to_leave(folder, kind, take_over, even_if_unneeded):
                outcome.skipped[folder.timeline] = why_not
            else:
                wanted.append((folder, kind))
        _deal(actor, wanted, collectors, reason, outcome)
    return outcome


def reassign_rounds(
    *, actor: Actor, holder: User, collectors: Sequence[User], reason: str = ""
) -> Assigned:
    """Divide all the holder's open rounds among these collectors, with what is typed in them."""
    actor.require(Role.MANAGER)
    outcome = Assigned()
    with desk(actor, _open_timelines(actor, holder)) as folders:
        held = [(f, r.kind) for f in folders.values() if (r := _open_round(f, holder))]
        _deal(actor, held, collectors, reason, outcome)
    return outcome


def withdraw_rounds(*, actor: Actor, holder: User, reason: str = "") -> Assigned:
    """Take back the holder's open rounds, except those in which something is typed."""
    actor.require(Role.MANAGER)
    outcome = Assigned()
    with desk(actor, _open_timelines(actor, holder)) as folders:
        for folder in folders.values():
            if (round_ := _open_round(folder, holder)) is None:
                continue
            if _is_started(folder, round_.kind):
                outcome.skipped[folder.timeline] = "work has begun, so it can only be passed on"
                continue
            folder.remove(round_.kind, "took back the round", reason)
            # Settling a final timeline afresh would undo its decisions and amendments.
            if RoundKind.FINAL not in folder.rounds:
                folder.settle()
            outcome.timelines.append(folder.timeline)
    return outcome


def require_collector(actor: Actor, user: User) -> None:
    if not collectors_of(actor.study).filter(pk=user.pk).exists():
        raise Refusal(f"{user} is not a collector in {actor.study}.")


def obstacle_to_assigning(folder: Folder, kind: str, collector: User) -> str | None:
    return _obstacle(folder, kind, collector, _earlier_work(folder.actor.study))


def hand_over(folder: Folder, kind: str, collector: User, reason: str = "") -> None:
    if _is_started(folder, kind) and (holder := folder.rounds[kind].author):
        folder.note(PASSED_ON.format(kind=kind), subject=holder.username)
    folder.edit(kind).author = collector
    folder.note(f"assigned the {kind} round to", subject=collector.username, reason=reason)


def _deal(
    actor: Actor,
    rounds: list[tuple[Folder, str]],
    collectors: Sequence[User],
    reason: str,
    outcome: Assigned,
) -> None:
    """Offer each region to whoever has been dealt least, and what they cannot take to the next."""
    if not collectors:
        raise Refusal("Nothing was assigned.", [Problem("Choose a collector.", "collectors")])
    for collector in collectors:
        require_collector(actor, collector)
    earlier = _earlier_work(actor.study)
    rounds = sorted(rounds, key=lambda item: item[0].timeline.region.code)
    for region, of_region in groupby(rounds, key=lambda item: item[0].timeline.region.code):
        # Ties fall differently in each region, so that the same two people are not always paired.
        queue = Random(region).sample(list(collectors), len(collectors))
        queue.sort(key=lambda user: outcome.by_collector[user.username])
        for folder, kind in of_region:
            obstacles = [_obstacle(folder, kind, user, earlier) for user in queue]
            if all(obstacles):
                outcome.skipped[folder.timeline] = " and ".join(sorted(set(map(str, obstacles))))
                continue
            collector = queue[obstacles.index(None)]
            hand_over(folder, kind, collector, reason)
            outcome.timelines.append(folder.timeline)
            outcome.by_collector[collector.username] += 1


def _reason_to_leave(
    folder: Folder, kind: str, take_over: bool, even_if_unneeded: bool
) -> str | None:
    if round_ := folder.rounds.get(kind):
        return "that round is already assigned" if round_.is_open and not take_over else None
    if even_if_unneeded:
        return None
    if folder.rounds.keys() == {RoundKind.FINAL}:
        return "the timeline was imported as final"
    if kind == RoundKind.SECOND and not folder.timeline.needs_second_round:
        return "the timeline was not drawn for a second round"
    return None


def _obstacle(
    folder: Folder, kind: str, collector: User, earlier: dict[tuple[int, str], set[str]]
) -> str | None:
    if kind in folder.rounds and not folder.rounds[kind].is_open:
        return "that round is already submitted"
    for round_ in folder.rounds.values():
        if round_.author_id == collector.pk:
            return f"{collector} already has the {round_.get_kind_display().lower()}"
    if others := earlier.get((folder.timeline.pk, collector.username), set()) - {kind}:
        return f"{collector} has worked on the {min(others)} round"
    return None


def _earlier_work(study: Study) -> dict[tuple[int, str], set[str]]:
    """The kinds of round that were passed on unfinished, by timeline and former holder."""
    kind_of = {PASSED_ON.format(kind=kind): kind for kind in RoundKind.values}
    kinds = defaultdict(set)
    passed_on = study.changes.filter(action__in=kind_of).order_by()
    for timeline, username, action in passed_on.values_list("timeline", "subject", "action"):
        kinds[timeline, username].add(kind_of[action])
    return kinds


def _is_started(folder: Folder, kind: str) -> bool:
    round_ = folder.rounds.get(kind)
    return round_ is not None and bool(round_.draft or folder.contents[kind].as_json())


def _open_timelines(actor: Actor, holder: User) -> Iterable[int]:
    rounds = holder.rounds.filter(timeline__study=actor.study, submitted_at=None)
    return rounds.values_list("timeline", flat=True)


def _open_round(folder: Folder, holder: User) -> Round | None:
    return next((r for r in folder.rounds.values() if r.is_open and r.author_id == holder.pk), None)
