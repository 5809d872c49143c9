"""What to do next: a collector's open rounds, and the reviewers' queue of conflicts."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import Case, Exists, OuterRef, Q, QuerySet, Value, When
from django.db.models.functions import Coalesce

from curation.access import Actor
from curation.impact import what_matters
from curation.models import Entry, Round, RoundKind, Study, Timeline
from curation.models.tallies import STATE_FIELDS, StatePair, states_in


def narrowed(
    timelines: QuerySet[Timeline], *, npi: str = "", region: str = ""
) -> QuerySet[Timeline]:
    """Those of one NPI, and of one region or the regions within it, by their codes."""
    if npi:
        timelines = timelines.filter(definition__code=npi)
    if region:
        timelines = timelines.filter(
            Q(region__code=region)
            | Q(region__parent__code=region)
            | Q(region__parent__parent__code=region)
        )
    return timelines


def tasks(actor: Actor, *, npi: str = "", region: str = "") -> QuerySet[Round]:
    """The actor's open rounds, region by region, each with its `stage`.

    A semi-blind second round is "waiting" until the first is in, since its pool is empty.
    """
    semi_blind = actor.study.entry_mode == Study.EntryMode.SEMI_BLIND
    waiting = Q(kind=RoundKind.SECOND, timeline__status=Timeline.Status.UNENTERED)
    reopened = actor.reopenings().filter(timeline=OuterRef("timeline"))
    saved = Entry.objects.filter(round=OuterRef("pk"))
    stage = Case(
        When(Exists(reopened), then=Value("reopened")),
        When(Q(draft__isnull=False) | Q(Exists(saved)), then=Value("started")),
        When(waiting, then=Value("waiting" if semi_blind else "new")),
        default=Value("new"),
    )
    timelines = narrowed(actor.study.timelines.active(), npi=npi, region=region)
    rounds = actor.open_rounds().filter(timeline__in=timelines)
    # A parent sorts just before its children, who can then start from its timelines.
    family = Coalesce("timeline__region__parent__name", "timeline__region__name")
    is_child = Q(timeline__region__parent__isnull=False)
    return rounds.annotate(stage=stage, family=family, is_child=is_child).order_by(
        "family",
        "is_child",
        "timeline__region__name",
        "timeline__region",
        "timeline__definition__position",
    )


def next_task(rounds: QuerySet[Round], after: int | None = None) -> int | None:
    """The id of the task that follows `after`, or else of the most pressing one."""
    stages = dict(rounds.values_list("pk", "stage"))  # type: ignore[misc]
    if after is not None and after in stages:
        return min(
            _following(list(stages), after), key=lambda pk: stages[pk] == "waiting", default=None
        )
    urgency = ["reopened", "started", "new", "waiting"]
    return min(stages, key=lambda pk: urgency.index(stages[pk]), default=None)


class Dispute(NamedTuple):
    """A timeline in conflict. On `feature_days` of its `days`, a feature depends on the answer."""

    timeline: int
    days: int
    feature_days: int


def conflict_queue(
    actor: Actor, *, npi: str = "", region: str = "", status: str = Timeline.Status.IN_CONFLICT
) -> list[Dispute]:
    """Those that would change a feature matrix on most days come first."""
    disputed = narrowed(actor.study.timelines.filter(status=status), npi=npi, region=region)
    pairs = StatePair.objects.filter(tally__in=actor.tallies().filter(timeline__in=disputed))
    matters = what_matters(actor.study)
    days: Counter[int] = Counter()
    feature_days: Counter[int] = Counter()
    for pk, code, length, *states in pairs.values_list(
        "tally", "tally__timeline__definition__code", "days", *STATE_FIELDS
    ):
        one, other = states_in(states)
        if one != other:
            days[pk] += length
            feature_days[pk] += length * matters(code, one, other)
    queue = [Dispute(pk, days[pk], feature_days[pk]) for pk in days]
    return sorted(queue, key=lambda d: (-d.feature_days, -d.days, d.timeline))


def next_dispute(queue: Sequence[Dispute], after: int | None = None) -> int | None:
    """The id of the timeline that follows `after` in the queue, or else of the first."""
    ids = [dispute.timeline for dispute in queue]
    return next(iter(_following(ids, after) if after in ids else ids), None)


def _following(ids: list[int], current: int) -> list[int]:
    position = ids.index(current)
    return ids[position + 1 :] + ids[:position]
