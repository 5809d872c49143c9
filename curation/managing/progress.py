"""How far a study has come: counts of timelines and rounds, and never what they say."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db.models import Count, Max, Q, QuerySet

from curation.access import Actor
from curation.errors import NotFound
from curation.models import Definition, Region, Role, Round, RoundKind, Study, Timeline


def studies_of(user: User) -> QuerySet[Study]:
    return Study.objects.filter(pk__in=user.memberships.values("study"))


@dataclass
class Person:
    """A member, or someone who has left and whose rounds remain."""

    user: User
    roles: list[Role] = field(default_factory=list)
    open: int = 0
    submitted: int = 0
    last_submitted: datetime | None = None

    @property
    def assigned(self) -> int:
        return self.open + self.submitted

    @property
    def collects(self) -> bool:
        return Role.COLLECTOR in self.roles or Role.MANAGER in self.roles

    @property
    def is_worker(self) -> bool:
        return bool(self.assigned) or Role.COLLECTOR in self.roles

    @property
    def is_stranded(self) -> bool:
        """Whether they hold rounds that they no longer have the right to enter."""
        return bool(self.open) and not self.collects


def people(actor: Actor) -> list[Person]:
    actor.require(Role.REVIEWER)
    roles = defaultdict(list)
    for user, role in actor.study.memberships.values_list("user", "role"):
        roles[user].append(Role(role))
    rounds = Round.objects.filter(timeline__study=actor.study, author__isnull=False)
    tallies = rounds.values("author").annotate(
        open=Count("pk", filter=Q(submitted_at=None)),
        submitted=Count("submitted_at"),
        last_submitted=Max("submitted_at"),
    )
    work = {
        row["author"]: (row["open"], row["submitted"], row["last_submitted"]) for row in tallies
    }
    return [
        Person(user, sorted(roles[user.pk], key=list(Role).index), *work.get(user.pk, ()))
        for user in User.objects.filter(pk__in={*roles, *work}).order_by("username")
    ]


def person(actor: Actor, user_id: int) -> Person:
    for found in people(actor):
        if found.user.pk == user_id:
            return found
    raise NotFound(f"{actor.study} has no such member.")


def status_counts(actor: Actor) -> dict[str, int]:
    """The number of timelines with each status."""
    actor.require(Role.REVIEWER)
    counts = actor.study.timelines.active().values_list("status").annotate(Count("pk"))
    return dict.fromkeys(Timeline.Status.values, 0) | dict(counts)


def unassigned_counts(actor: Actor) -> dict[str, int]:
    """How many first and second rounds the study needs and nobody has."""
    actor.require(Role.REVIEWER)

    def has(kind: str) -> Q:
        return Q(pk__in=Round.objects.filter(kind=kind).values("timeline"))

    unfinished = ~Q(status=Timeline.Status.FINAL)
    second_is_due = Q(needs_second_round=True) & (unfinished | has(RoundKind.FIRST))
    return actor.study.timelines.active().aggregate(
        first=Count("pk", filter=unfinished & ~has(RoundKind.FIRST)),
        second=Count("pk", filter=second_is_due & ~has(RoundKind.SECOND)),
    )


class Cell(NamedTuple):
    timeline: int
    status: str
    has_open_round: bool


def status_grid(
    actor: Actor, regions: Sequence[Region], definitions: Sequence[Definition]
) -> list[list[Cell | None]]:
    """A row for each region, with a cell for each NPI."""
    actor.require(Role.REVIEWER)
    timelines = actor.study.timelines.filter(region__in=regions)
    open_rounds = Round.objects.filter(timeline__in=timelines, submitted_at=None)
    in_hand = set(open_rounds.values_list("timeline", flat=True))
    cells = {
        (region, definition): Cell(pk, status, pk in in_hand)
        for pk, region, definition, status in timelines.values_list(
            "pk", "region", "definition", "status"
        )
    }
    return [[cells.get((region.pk, npi.pk)) for npi in definitions] for region in regions]
