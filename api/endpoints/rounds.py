"""Rounds and their entries."""

from django.db.models import Q
from django.shortcuts import get_object_or_404

from api.endpoints.timelines import PLACE, timelines_matching
from api.operations import Endpoint, operation
from api.serializers import timelines as s
from api.serializers.base import Page
from curation.actions import copies, rounds
from curation.errors import NotFound
from curation.models import Entry, Role, Round
from curation.workbench.copies import parents_entries


class EntryList(Endpoint):
    @operation("entries")
    def get(self, query: s.EntryFilter) -> Page[s.Entry]:
        """Entries as they stand, with their evidence. For a fixed version, use a release."""
        timelines = timelines_matching(self.actor, query)
        visible = self.actor.rounds().filter(timeline__in=timelines, kind=query.round)
        entries = Entry.objects.filter(round__in=visible)
        if query.on:
            started = Q(start=None) | Q(start__lte=query.on)
            entries = entries.filter(started, Q(end=None) | Q(end__gte=query.on))
        entries = entries.prefetch_related(*(f"round__{path}" for path in PLACE))
        return Page[s.Entry].of(self.request, query, entries.order_by("round_id", "pk"))


class RoundList(Endpoint):
    @operation("entries")
    def get(self, query: s.RoundFilter) -> Page[s.Round]:
        """The rounds you may see: your own, the final ones, and for reviewers all submitted."""
        lookups = query.matching(
            kind="kind", author="author__username", open="submitted_at__isnull"
        )
        found = self.actor.rounds().filter(timeline__in=timelines_matching(self.actor, query))
        found = found.filter(**lookups).select_related("author", *PLACE).order_by("pk")
        return Page[s.Round].of(self.request, query, found)


class RoundEndpoint(Endpoint):
    def round(self) -> Round:
        return get_object_or_404(self.actor.rounds(), pk=self.kwargs["id"])

    def own_open_round(self) -> Round:
        return get_object_or_404(self.actor.open_rounds(), pk=self.kwargs["id"])


class RoundDetail(RoundEndpoint):
    @operation("entries")
    def get(self) -> s.RoundDetail:
        return s.RoundDetail.model_validate(self.round())

    @operation("entries", Role.COLLECTOR)
    def put(self, body: s.RoundContent) -> s.RoundDetail:
        """Replace the entries of your open round."""
        saved = rounds.save_round(actor=self.actor, round_=self.round(), **dict(body))
        return s.RoundDetail.model_validate(saved)


class Submit(RoundEndpoint):
    @operation("entries", Role.COLLECTOR)
    def post(self, body: s.Submission) -> s.RoundDetail:
        """Hand in your round. If both rounds are then in and agree, the timeline is final."""
        submitted = rounds.submit_round(actor=self.actor, round_=self.round(), **dict(body))
        return s.RoundDetail.model_validate(submitted)


class FromParent(RoundEndpoint):
    @operation("entries", Role.COLLECTOR)
    def get(self) -> s.Copies:
        """Copies of the parent region's entries, to start your round from."""
        timeline = self.own_open_round().timeline
        if found := parents_entries(self.actor, timeline):
            return s.Copies(entries=found[1])
        raise NotFound(f"No region above {timeline.region} has a timeline that you can copy.")


class Apply(RoundEndpoint):
    @operation("entries", Role.COLLECTOR)
    def post(self, body: s.Application) -> s.Applied:
        """Add one entry of your open round to your open rounds of the same NPI elsewhere."""
        source = self.own_open_round()
        versions = {target.id: target.version for target in body.rounds}
        targets = copies.rounds_to_apply_to(self.actor, source).in_bulk(versions)
        if unknown := sorted(versions.keys() - targets.keys()):
            raise NotFound(f"Round {unknown[0]} is not another open round of yours for this NPI.")
        outcomes = copies.apply_entry(
            actor=self.actor,
            entry=copies.entry_to_apply(self.actor, source, body.entry),
            versions={targets[pk]: version for pk, version in versions.items()},
            replace=body.replace,
        )
        return s.Applied(
            rounds=[outcome.round.pk for outcome in outcomes if not outcome.obstacle],
            skipped=[
                s.Skipped(timeline=outcome.round.timeline_id, reason=outcome.obstacle)
                for outcome in outcomes
                if outcome.obstacle
            ],
        )
