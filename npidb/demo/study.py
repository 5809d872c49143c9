"""The demo team's work so far, done through the same actions as anyone's."""

from dataclasses import dataclass
from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction

from curation.access import Actor
from curation.actions.assignments import assign_rounds
from curation.actions.counts import save_counts
from curation.actions.discussions import add_comment, log_decision
from curation.actions.members import set_roles
from curation.actions.regions import save_regions
from curation.actions.releases import create_release
from curation.actions.review import resolve_conflicts
from curation.actions.rounds import submit_round
from curation.actions.studies import create_study
from curation.content import Choice, Decision, TimelineData
from curation.errors import Refusal
from curation.models import RoundKind, Study, Timeline
from curation.snapshot import RegionData, Snapshot
from modelling.actions.fits import start_fit
from npidb.demo import accounts, world

RELEASED_REGIONS = 12
SMALL_FIT = {"chains": 2, "draws": 1000}


def ensure_demo_study() -> None:
    """Build the study unless it is there already. The accounts must exist."""
    existing = Study.objects.filter(slug=world.STUDY.slug).first()
    if existing is None:
        _build(world.true_world())
    elif not existing.memberships.filter(user__groups__name=accounts.GROUP).exists():
        raise Refusal(f"“{existing.slug}” is someone's own study. Use another NPIDB_HOME.")


@dataclass(frozen=True)
class Team:
    truth: Snapshot
    manager: Actor
    first: Actor
    second: Actor
    reviewer: Actor
    analyst: Actor

    def take_on(self, regions: list[RegionData]) -> list[Timeline]:
        """Add the regions with their counts, and hand out both rounds of their timelines."""
        codes = [region.code for region in regions]
        save_regions(actor=self.manager, regions=[*world.COUNTRIES, *regions])
        save_counts(actor=self.manager, counts={code: self.truth.counts[code] for code in codes})
        found = self.manager.study.timelines.filter(region__code__in=codes)
        timelines = list(found.select_related("region", "definition").order_by("pk"))
        for kind, collector in ((RoundKind.FIRST, self.first), (RoundKind.SECOND, self.second)):
            assert collector.user
            assign_rounds(
                actor=self.manager, timelines=timelines, kind=kind, collector=collector.user
            )
        return timelines

    def enter(self, collector: Actor, timeline: Timeline, days_early: int = 0) -> None:
        """Hand in the truth, or a round that takes an announcement for the start."""
        region, npi = timeline.region.data, timeline.definition.data
        first, *rest = self.truth.timelines[region.code][npi.code].entries
        if days_early and first.start:
            start = first.start - timedelta(days=days_early)
            evidence = world.order(region, f"{npi.name}: the order is published today.", start)
            first = first.model_copy(update={"start": start, "start_evidence": evidence})
        round_ = timeline.rounds.get(author=collector.user)
        data = TimelineData(entries=(first, *rest))
        submit_round(actor=collector, round_=round_, version=round_.version, data=data)

    def side_with_the_first_round(self, timeline: Timeline) -> None:
        timeline.refresh_from_db()
        reason = "The order was published before it took effect."
        decisions = [
            Decision(start=conflict.start, end=conflict.end, choice=Choice.FIRST, reason=reason)
            for conflict in timeline.conflicts.all()
        ]
        resolve_conflicts(
            actor=self.reviewer, timeline=timeline, version=timeline.version, decisions=decisions
        )


@transaction.atomic
def _build(truth: Snapshot) -> None:
    team = _assemble(truth)
    for position, timeline in enumerate(team.take_on(world.REGIONS[:RELEASED_REGIONS])):
        misread = position % 7 == 0
        team.enter(team.first, timeline)
        team.enter(team.second, timeline, days_early=3 if misread else 0)
        if misread:
            team.side_with_the_first_round(timeline)
    create_release(actor=team.manager, notes=f"The first {RELEASED_REGIONS} regions.")
    start_fit(
        actor=team.analyst, name="Can we recover the truth?", model="sharma", sampler=SMALL_FIT
    )

    under_way = team.take_on(world.REGIONS[RELEASED_REGIONS:])
    for timeline in under_way[:9]:
        team.enter(team.first, timeline)
    for days_early, timeline in zip((4, 9, 0, 6, 2), under_way, strict=False):
        team.enter(team.second, timeline, days_early)
    add_comment(
        actor=team.second, timeline=under_way[0], text="I found only the day of publication."
    )
    log_decision(
        actor=team.reviewer,
        definition=under_way[0].definition,
        case="An order is published some days before it applies.",
        ruling="The start is the first day on which it applies.",
    )


def _assemble(truth: Snapshot) -> Team:
    founder = create_study(creator=None, codebook=truth.codebook, **dict(truth.study))
    members = []
    for username, role in accounts.ROLES.items():
        user = User.objects.get(username=username)
        set_roles(actor=founder, user=user, roles=[role])
        members.append(Actor.member(user, truth.study.slug))
    return Team(truth, *members)
