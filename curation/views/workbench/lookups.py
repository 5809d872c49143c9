"""Finding what an address names, within the actor's study."""

from typing import TypeVar

from django.db.models import Model, QuerySet

from curation.access import Actor
from curation.errors import NotFound
from curation.models import Round, RoundKind, Timeline

Found = TypeVar("Found", bound=Model)


def found(rows: QuerySet[Found], what: str) -> Found:
    if (row := rows.first()) is None:
        raise NotFound(f"There is no such {what}.")
    return row


def timeline_in(actor: Actor, pk: int) -> Timeline:
    timelines = actor.study.timelines.select_related("region__parent", "definition")
    return found(timelines.filter(pk=pk), "timeline")


def unblinded_timeline(actor: Actor, pk: int) -> Timeline:
    timeline = timeline_in(actor, pk)
    actor.require_unblinded(timeline)
    return timeline


def own_round(actor: Actor, pk: int) -> Round:
    rounds = actor.rounds().filter(pk=pk, author=actor.user).exclude(kind=RoundKind.FINAL)
    related = ("timeline__region__parent", "timeline__definition", "timeline__study")
    return found(rounds.select_related(*related), "round among those assigned to you")
