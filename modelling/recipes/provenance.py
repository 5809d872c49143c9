"""What lies behind one cell of a feature matrix."""

from dataclasses import dataclass
from datetime import date

from curation.codebook import DefinitionData
from curation.content import TimelineData
from curation.periods import DAY, Window
from curation.snapshot import RegionData, Snapshot
from modelling.recipes.layouts.waves import WEEK
from modelling.recipes.schema import Feature, Layout, Recipe
from modelling.recipes.scope import Unit


@dataclass(frozen=True)
class Source:
    """A timeline, and the part of it that bears on the cell. None is an unknown timeline."""

    region: RegionData
    definition: DefinitionData
    timeline: TimelineData | None
    relevant: TimelineData
    has_entry: bool


def days_behind(recipe: Recipe, feature: Feature, day: date, study: Window) -> Window:
    """The days of the timelines that the row of this date depends on."""
    block = WEEK if recipe.layout == Layout.WEEKLY_GROWTH else 1
    position = study.index(day) - feature.delay
    first = position - (recipe.timing.phase_in_end - 1)
    last = position + block - 1 - recipe.timing.phase_in_start
    if recipe.timing.ignore_liftings:
        first = 0
    return Window(*(study.day(min(max(index, 0), len(study) - 1)) for index in (first, last)))


def sources_of(snapshot: Snapshot, unit: Unit, feature: Feature, days: Window) -> list[Source]:
    sources = []
    for region in unit.members:
        for npi in feature.npis:
            timeline = snapshot.timeline(region.code, npi)
            relevant, has_entry = _relevant(timeline or TimelineData(), days)
            definition = snapshot.codebook.by_code[npi]
            sources.append(Source(region, definition, timeline, relevant, has_entry))
    return sources


def _relevant(timeline: TimelineData, days: Window) -> tuple[TimelineData, bool]:
    """The entries and decisions on these days, and whether there are such entries.

    Where there are none, the entries either side are the evidence that nothing was in force.
    """
    entries = timeline.in_order().entries
    before = [entry for entry in entries if entry.end and entry.end < days.start]
    after = [entry for entry in entries if entry.start and entry.start > days.end]
    during = [entry for entry in entries if entry not in before and entry not in after]
    shown = during or [*before[-1:], *after[:1]]
    # A decision on when a shown entry starts or ends lies within it or touches it.
    spans = [(days.start, days.end), *((e.start or date.min, e.end or date.max) for e in shown)]
    decisions = [
        decision
        for decision in timeline.decisions
        if any(decision.start - DAY <= end and start <= decision.end + DAY for start, end in spans)
    ]
    update = {"entries": tuple(shown), "decisions": tuple(decisions)}
    return timeline.model_copy(update=update), bool(during)
