"""Charts of timelines as an actor may see them: one alone, a region's, or an NPI's."""

from collections.abc import Iterable, Mapping, Sequence

from curation.access import Actor
from curation.charts import Curve, Lane, Mark, TimelineChart
from curation.content import TimelineData
from curation.models import Conflict, Region, Round, RoundKind, Timeline
from curation.periods import Window
from curation.stored import contents_of


def count_curves(region: Region, window: Window, names: Sequence[str] = ("cases",)) -> list[Curve]:
    stored = {series.name: series for series in region.series.filter(name__in=names)}
    return [
        Curve(name.capitalize(), stored[name].data.on(window)) for name in names if name in stored
    ]


def visible_rounds(actor: Actor, timeline: Timeline) -> dict[Round, TimelineData]:
    """The submitted rounds that the actor may see, in the order first, second, third, final."""
    rounds = actor.rounds().filter(timeline=timeline, submitted_at__isnull=False)
    contents = contents_of(rounds)
    in_order = sorted(
        rounds.filter(pk__in=contents).select_related("author", "timeline"),
        key=lambda round_: RoundKind.values.index(round_.kind),
    )
    return {round_: contents[round_.pk] for round_ in in_order}


def rounds_chart(
    timeline: Timeline,
    rounds: Mapping[Round, TimelineData],
    conflicts: Iterable[Conflict] = (),
    more_lanes: Iterable[Lane] = (),
) -> TimelineChart:
    window, definition = timeline.study.window, timeline.definition.data
    lanes = [Lane(r.get_kind_display(), definition, d.entries, r.kind) for r, d in rounds.items()]
    marks = [Mark(c.start, c.end, str(number)) for number, c in enumerate(conflicts, 1)]
    curves = count_curves(timeline.region, window)
    return TimelineChart(window, [*lanes, *more_lanes], curves, marks)


def best_lanes(actor: Actor, labels: Mapping[Timeline, str]) -> list[Lane]:
    """A lane for each timeline: its final version, or else a submitted round, named as such."""
    rounds = actor.rounds().filter(timeline__in=list(labels), submitted_at__isnull=False)
    preference = [RoundKind.FINAL, *RoundKind.values]
    best: dict[int, tuple[int, str]] = {}
    for pk, timeline_id, kind in sorted(
        rounds.values_list("pk", "timeline", "kind"), key=lambda row: preference.index(row[2])
    ):
        best.setdefault(timeline_id, (pk, kind))
    contents = contents_of(rounds.filter(pk__in=[pk for pk, _ in best.values()]), evidence=False)
    address = Timeline.addresses_in(actor.study)
    lanes = []
    for timeline, label in labels.items():
        pk, kind = best.get(timeline.pk, (0, RoundKind.FINAL))
        lanes.append(
            Lane(
                label if kind == RoundKind.FINAL else f"{label} ({kind} round)",
                timeline.definition.data,
                contents[pk].entries if pk in contents else None,
                kind,
                address(timeline.pk),
            )
        )
    return lanes
