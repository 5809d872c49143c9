"""Timelines: reading them, handing them out, and reviewing them."""

from collections.abc import Iterable
from typing import Any

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from api.operations import Endpoint, operation
from api.serializers import timelines as s
from api.serializers.base import Page, Paging
from curation.access import Actor
from curation.actions import review
from curation.actions.assignments import collectors_of, share_out_rounds
from curation.actions.discussions import add_comment
from curation.errors import NotFound, Refusal
from curation.managing.agreement import agreement_of
from curation.models import Role, Timeline
from curation.workbench.worklists import narrowed

PLACE = ("timeline__region", "timeline__definition")


def timelines_matching(actor: Actor, query: s.PlaceFilter) -> QuerySet[Timeline]:
    return narrowed(actor.study.timelines.active(), npi=query.npi, region=query.region)


class TimelineList(Endpoint):
    @operation("timelines")
    def get(self, query: s.TimelineFilter) -> Page[s.Timeline]:
        found = timelines_matching(self.actor, query).filter(**query.matching(status="status"))
        found = found.select_related("region", "definition").order_by("pk")
        return Page[s.Timeline].of(self.request, query, found)


class TimelineEndpoint(Endpoint):
    def timeline(self) -> Timeline:
        return get_object_or_404(self.actor.study.timelines, pk=self.kwargs["id"])

    def step(self, action: Any, **arguments: Any) -> s.TimelineDetail:
        return self.described(action(actor=self.actor, timeline=self.timeline(), **arguments))

    def described(self, timeline: Timeline) -> s.TimelineDetail:
        rounds = self.actor.rounds().filter(timeline=timeline).select_related("author", *PLACE)
        return s.TimelineDetail.model_construct(
            **dict(s.Timeline.model_validate(timeline)),
            rounds=[s.RoundDetail.model_validate(round_) for round_ in rounds.order_by("pk")],
            conflicts=[
                s.Conflict.model_validate(conflict)
                for conflict in self.actor.conflicts()
                .filter(timeline=timeline)
                .select_related(*PLACE)
            ],
        )


class TimelineDetail(TimelineEndpoint):
    @operation("timelines")
    def get(self) -> s.TimelineDetail:
        return self.described(self.timeline())


class Resolve(TimelineEndpoint):
    @operation("conflicts", Role.REVIEWER)
    def post(self, body: s.Resolution) -> s.TimelineDetail:
        """Make the timeline final, with one decision for each of its conflicts."""
        return self.step(review.resolve_conflicts, **dict(body))


class RequestThirdRound(TimelineEndpoint):
    @operation("conflicts", Role.REVIEWER)
    def post(self, body: s.ThirdRound) -> s.TimelineDetail:
        (collector,) = _collectors(self.actor, [body.collector])
        return self.step(review.request_third_round, **dict(body) | {"collector": collector})


class Reopen(TimelineEndpoint):
    @operation("timelines", Role.REVIEWER)
    def post(self, body: s.Reopening) -> s.TimelineDetail:
        """Send a round back to its author, or a final timeline back to its conflicts."""
        return self.step(review.reopen_round, **dict(body))


class Amend(TimelineEndpoint):
    @operation("timelines", Role.REVIEWER)
    def post(self, body: s.Amendment) -> s.TimelineDetail:
        """Correct a final timeline."""
        return self.step(review.amend_final, **dict(body))


class Restore(TimelineEndpoint):
    @operation("timelines", Role.REVIEWER)
    def post(self, body: s.Restoration) -> s.TimelineDetail:
        """Make a round say again what it said after a change in its history."""
        change = get_object_or_404(self.actor.changes(), pk=body.change, timeline=self.timeline())
        restored = review.restore_version(
            actor=self.actor, change=change, version=body.version, reason=body.reason
        )
        return self.described(restored)


class History(TimelineEndpoint):
    @operation("timelines")
    def get(self, query: Paging) -> Page[s.Change]:
        """Who changed what, when and why, newest first."""
        changes = self.actor.changes().filter(timeline=self.timeline())
        return Page[s.Change].of(self.request, query, changes)


class Comments(TimelineEndpoint):
    @operation("timelines")
    def get(self, query: Paging) -> Page[s.Comment]:
        comments = self.actor.comments().filter(timeline=self.timeline()).select_related("author")
        return Page[s.Comment].of(self.request, query, comments.order_by("pk"))

    @operation("timelines", status=201)
    def post(self, body: s.NewComment) -> s.Comment:
        comment = add_comment(actor=self.actor, timeline=self.timeline(), text=body.text)
        return s.Comment.model_validate(comment)


class Assignments(Endpoint):
    @operation("timelines", Role.MANAGER)
    def post(self, body: s.Assignment) -> s.Assigned:
        """Divide one round of these timelines among collectors."""
        timelines = self.actor.study.timelines.active().in_bulk(body.timelines)
        if unknown := sorted(set(body.timelines) - timelines.keys()):
            raise NotFound(f"{self.actor.study} has no timeline {unknown[0]}.")
        outcome = share_out_rounds(
            actor=self.actor,
            timelines=timelines.values(),
            kind=body.kind,
            collectors=_collectors(self.actor, body.collectors),
            take_over=body.take_over,
        )
        return s.Assigned(
            timelines=[timeline.pk for timeline in outcome.timelines],
            skipped=[s.Skipped(timeline=t.pk, reason=why) for t, why in outcome.skipped.items()],
        )


class ConflictList(Endpoint):
    @operation("conflicts", Role.REVIEWER)
    def get(self, query: s.ConflictFilter) -> Page[s.Conflict]:
        """The open conflicts."""
        conflicts = self.actor.conflicts().filter(
            timeline__in=timelines_matching(self.actor, query), **query.matching(kind="kind")
        )
        return Page[s.Conflict].of(self.request, query, conflicts.select_related(*PLACE))


class Agreement(Endpoint):
    @operation("conflicts", Role.REVIEWER)
    def get(self) -> s.Agreement:
        """How far the two rounds agree, by day and by change date."""
        return s.Agreement.model_validate(agreement_of(self.actor).as_json())


def _collectors(actor: Actor, usernames: Iterable[str]) -> list[User]:
    known = {user.username: user for user in collectors_of(actor.study)}
    try:
        return [known[name] for name in dict.fromkeys(usernames)]
    except KeyError as missing:
        raise Refusal(f"{missing.args[0]} is not a collector in {actor.study}.") from None
