"""A study beside an outside tracker."""

from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import Count

from curation.access import Actor
from curation.charts import Lane, Mark, TimelineChart
from curation.checks.study import counterpart
from curation.checks.tracker import Pairing, Reading
from curation.codebook import DefinitionData, Kind
from curation.findings.checking import region_tree
from curation.findings.queries import visible_findings
from curation.models import Region, RoundKind, Timeline
from curation.models.findings import Finding, Tracker
from curation.stored import contents_of


class ComparedRegion(NamedTuple):
    region: Region
    counterpart: str
    warnings: int


class SideBySide(NamedTuple):
    """One timeline, and every indicator that it is paired with."""

    timeline: Timeline
    pairings: list[str]
    chart: TimelineChart
    findings: list[Finding]


def compared_regions(actor: Actor, tracker: Tracker) -> list[ComparedRegion]:
    """The regions that have a counterpart, those with most open warnings first."""
    tree, mapping = region_tree(actor.study), tracker.mapping
    findings = visible_findings(actor).filter(tracker=tracker).open()
    warnings = dict(findings.order_by().values_list("region").annotate(Count("pk")))
    compared = [
        ComparedRegion(region, theirs, warnings.get(region.pk, 0))
        for region in actor.study.regions.filter(tracked=True)
        if (theirs := tracker.region_names.get(counterpart(region.code, mapping, tree)))
    ]
    return sorted(compared, key=lambda one: -one.warnings)


def side_by_side(actor: Actor, tracker: Tracker, region: Region) -> list[SideBySide]:
    """The region's paired timelines that the actor may see, those that disagree first."""
    mapping = tracker.mapping
    theirs = counterpart(region.code, mapping, region_tree(actor.study))
    readings = tracker.data({theirs}).readings.get(theirs, {})
    rounds = actor.rounds().filter(timeline__region=region, submitted_at__isnull=False)
    contents = contents_of(rounds, evidence=False)
    rows = list(rounds.order_by("kind"))
    findings = list(visible_findings(actor).filter(tracker=tracker, region=region))
    timelines = region.timelines.active().filter(actor.unblinded("pk"))
    shown = []
    for timeline in timelines.select_related("definition").order_by("definition__position"):
        definition = timeline.definition.data
        pairings = [
            p for p in mapping.pairings if p.npi == definition.code and p.indicator in readings
        ]
        if not pairings:
            continue
        own = [r for r in rows if r.timeline_id == timeline.pk and r.pk in contents]
        lanes = [
            Lane(r.get_kind_display(), definition, contents[r.pk].entries, r.kind)
            for r in [r for r in own if r.kind == RoundKind.FINAL] or own
        ] or [Lane("This study", definition, None)]
        for indicator in dict.fromkeys(pairing.indicator for pairing in pairings):
            lanes += _lanes(f"{tracker} {indicator}", readings[indicator])
        found = [finding for finding in findings if finding.timeline_id == timeline.pk]
        marks = [Mark(f.start, f.end) for f in found if f.start and f.end]
        chart = TimelineChart(actor.study.window, lanes, marks=marks)
        sentences = [_in_words(pairing, definition, tracker) for pairing in pairings]
        shown.append(SideBySide(timeline, sentences, chart, found))
    return sorted(shown, key=lambda one: not one.findings)


def _lanes(label: str, readings: Sequence[Reading]) -> list[Lane]:
    """What holds throughout the tracker's region, and below it what holds only in places."""
    scale = DefinitionData(code="indicator", name=label, kind=Kind.LEVEL, levels=("", ""))
    general = [r._replace(value=0) if r.targeted else r for r in readings]
    unknown_unless_read = Reading(None, None, None)
    lanes = [Lane(label, scale, [unknown_unless_read, *general], "other")]
    if targeted := [reading for reading in readings if reading.targeted]:
        lanes.append(Lane("only in places", scale, targeted, "second"))
    return lanes


def _in_words(pairing: Pairing, definition: DefinitionData, tracker: Tracker) -> str:
    verb = "implies" if pairing.one_way else "should coincide with"
    return (
        f"Being {pairing.condition(definition)} {verb} "
        f"“{tracker.indicators[pairing.indicator]}” at {pairing.level:g} or more."
    )
