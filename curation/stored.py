"""Reading many rounds, or a whole study, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from django.db.models import QuerySet

from curation.access import Actor
from curation.content import EntryData, TimelineData
from curation.models import Entry, Round, RoundKind, Series
from curation.models.timelines import is_active
from curation.snapshot import SeriesData, Snapshot

PERIOD_FIELDS = ("start", "end", "value", "households")


def contents_of(rounds: QuerySet[Round], *, evidence: bool = True) -> dict[int, TimelineData]:
    """Each round's content by its id. Without `evidence`, only dates and values, and faster."""
    entry_fields = tuple(EntryData.model_fields) if evidence else PERIOD_FIELDS
    round_fields = ("never_in_force", "evidence", "decisions") if evidence else ("never_in_force",)
    entries: dict[int, list[dict[str, Any]]] = defaultdict(list)
    for entry in Entry.objects.filter(round__in=rounds).values("round", *entry_fields):
        entries[entry.pop("round")].append(entry)
    contents = {}
    for row in rounds.values("pk", *round_fields):
        pk = row.pop("pk")
        contents[pk] = TimelineData.model_validate({**row, "entries": entries[pk]})
    return contents


def counts_of(series: QuerySet[Series]) -> dict[str, dict[str, SeriesData]]:
    """By region code, then by name."""
    counts: dict[str, dict[str, SeriesData]] = {}
    for code, name, start, values in series.values_list("region__code", "name", "start", "values"):
        counts.setdefault(code, {})[name] = SeriesData(start=start, values=values)
    return counts


def standing_rounds(actor: Actor, kind: str = RoundKind.FINAL) -> QuerySet[Round]:
    """The submitted rounds of one kind that the actor may see, on timelines still collected."""
    return actor.rounds().filter(is_active("timeline__"), kind=kind, submitted_at__isnull=False)


def draft_snapshot(
    actor: Actor,
    kind: str = RoundKind.FINAL,
    *,
    evidence: bool = True,
    only: Collection[str] | None = None,
) -> Snapshot:
    """The study as it stands, from its `standing_rounds`. `only` names the regions to read."""
    study = actor.study
    rounds, regions = standing_rounds(actor, kind), study.regions.all()
    if only is not None:
        regions = regions.filter(code__in=only)
        rounds = rounds.filter(timeline__region__in=regions)
    contents = contents_of(rounds, evidence=evidence)
    timelines: dict[str, dict[str, TimelineData]] = defaultdict(dict)
    for pk, region, npi in rounds.values_list(
        "pk", "timeline__region__code", "timeline__definition__code"
    ):
        if pk in contents:  # A round submitted between the two queries waits for the next look.
            timelines[region][npi] = contents[pk]

    # Sorted here, because databases collate text differently.
    in_order = sorted(regions.select_related("parent"), key=lambda region: region.code)
    return Snapshot(
        format=1,
        study=study.data,
        codebook=study.codebook(),
        regions=tuple(region.data for region in in_order),
        timelines=timelines,
        counts=counts_of(Series.objects.filter(region__in=regions)),
    )
