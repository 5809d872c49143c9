"""What an import would add, change and leave alone, as far as its actor may know."""

from collections import Counter
from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import Literal

from curation.access import Actor
from curation.codebook import DefinitionData
from curation.content import Data, TimelineData
from curation.errors import Problem
from curation.importing.matching import Unmatched
from curation.importing.plans import Plan
from curation.importing.series import overlaid
from curation.models import Round, RoundKind, Series, Timeline
from curation.periods import DAY
from curation.reading.report import Conventions, Report
from curation.snapshot import RegionData
from curation.stored import contents_of, counts_of
from curation.wording import counted, in_words, listed, period_in_words

MOST_ITEMS = 100
ENTRIES_SHOWN = 3


class Outcome(StrEnum):
    CHANGED = "changed"
    ADDED = "added"
    UNCHANGED = "unchanged"


class Item(Data):
    """One timeline, series or region. `summary` tells what the files say of it."""

    region: str
    code: str
    name: str
    outcome: Outcome
    summary: str
    region_name: str = ""


class Preview(Data):
    """`added`, `changed` and `unchanged` count timelines, series or regions, by `kind`.

    `items` are the first of them, those that change first.
    """

    format: Literal[1]
    kind: str
    files: list[Conventions]
    problems: list[Problem]
    warnings: list[Problem]
    unmatched: list[Unmatched]
    new_regions: list[str]
    added: int
    changed: int
    unchanged: int
    items: list[Item]

    @property
    def total(self) -> int:
        return self.added + self.changed + self.unchanged

    @property
    def unit(self) -> str:
        return {"entries": "timelines", "counts": "series", "regions": "regions"}[self.kind]


def preview_of(
    actor: Actor,
    kind: str,
    round_kind: str,
    plan: Plan,
    regions: Mapping[str, RegionData],
    report: Report,
) -> Preview:
    items = {
        "entries": _timeline_items(actor, round_kind, plan, report),
        "counts": _series_items(actor, plan),
        "regions": _region_items(plan, regions),
    }[kind]
    ranked = sorted(items, key=lambda item: list(Outcome).index(item.outcome))
    outcomes = Counter(item.outcome for item in ranked)
    named = {**regions, **plan.regions}
    return Preview(
        format=1,
        kind=kind,
        files=report.files,
        problems=report.listed_problems(),
        warnings=report.warnings,
        unmatched=plan.unmatched,
        new_regions=sorted(plan.regions.keys() - regions.keys()),
        added=outcomes[Outcome.ADDED],
        changed=outcomes[Outcome.CHANGED],
        unchanged=outcomes[Outcome.UNCHANGED],
        items=[
            item.model_copy(update={"region_name": named[item.region].name})
            for item in ranked[:MOST_ITEMS]
        ],
    )


def _outcome(before: object, after: object) -> Outcome:
    if before is None:
        return Outcome.ADDED
    return Outcome.UNCHANGED if before == after else Outcome.CHANGED


def _timeline_items(actor: Actor, kind: str, plan: Plan, report: Report) -> Iterator[Item]:
    """Even "unchanged" would tell a blind actor what a round says, so those are not compared."""
    names = "timeline__region__code", "timeline__definition__code"
    visible = actor.rounds().filter(kind=kind, submitted_at__isnull=False)
    wanted = {
        pk: (r, n) for pk, r, n in visible.values_list("pk", *names) if (r, n) in plan.timelines
    }
    contents = contents_of(visible.filter(pk__in=wanted))
    stored = {wanted[pk]: data for pk, data in contents.items()}
    blind = set(actor.open_rounds().exclude(kind=kind).values_list(*names))
    in_progress = Round.objects.filter(timeline__study=actor.study, kind=kind, submitted_at=None)
    typing = set(in_progress.filter(draft__isnull=False).values_list(*names))
    begun = set(in_progress.filter(entries__isnull=False).values_list(*names))
    definitions = actor.study.codebook().by_code
    written = set()
    for (region, npi), data in plan.timelines.items():
        where = f"{npi} in {region}"
        if (region, npi) in blind:
            report.refuse("You have another round of it open. Submit that first.", where)
            continue
        if (region, npi) in typing:
            report.refuse("Someone has unsaved typing in this round, which would be lost.", where)
        before = TimelineData() if (region, npi) in begun else stored.get((region, npi))
        outcome = _outcome(before, data)
        if outcome != Outcome.UNCHANGED:
            written.add((region, npi))
        summary = _entries_in_words(data, definitions[npi])
        yield Item(
            region=region, code=npi, name=definitions[npi].name, outcome=outcome, summary=summary
        )
    if replaced := sorted(f"{npi} in {region}" for region, npi in written & begun):
        report.warn(f"This replaces and submits rounds that are under way: {listed(replaced, 5)}.")
    if kind != RoundKind.FINAL:
        finals = actor.study.timelines.filter(status=Timeline.Status.FINAL)
        if reopened := written & set(finals.values_list("region__code", "definition__code")):
            report.warn(
                f"This bears on {counted(len(reopened), 'final timeline')}. Where there are then "
                "two rounds, they are compared anew and the final version gives way."
            )


def _entries_in_words(data: TimelineData, definition: DefinitionData) -> str:
    periods = [
        f"{definition.describe(entry.state)} {period_in_words(entry)}"
        for entry in data.entries[:ENTRIES_SHOWN]
    ]
    if unshown := len(data.entries) - len(periods):
        periods.append(f"{unshown:,} more")
    return "; ".join(periods) or "never in force"


def _series_items(actor: Actor, plan: Plan) -> Iterator[Item]:
    rows = Series.objects.filter(region__study=actor.study, name__in={n for _r, n in plan.counts})
    stored = counts_of(rows)
    for (region, name), series in plan.counts.items():
        before = stored.get(region, {}).get(name)
        known = [value for value in series.values if value is not None]
        last = series.start + (len(series.values) - 1) * DAY
        summary = f"{counted(len(known), 'day')} from {in_words(series.start)} to {in_words(last)}"
        if name in ("cases", "deaths"):
            summary += f", {sum(known):,.0f} in all"
        outcome = _outcome(before, before and overlaid(before, series))
        yield Item(region=region, code=name, name=name, outcome=outcome, summary=summary)


def _region_items(plan: Plan, regions: Mapping[str, RegionData]) -> Iterator[Item]:
    for code, region in plan.regions.items():
        facts = [
            region.parent and f"in {region.parent}",
            region.population is not None and f"{region.population:,} people",
            region.aliases and f"also called {listed(region.aliases, 3)}",
            region.covariates and f"with {listed(region.covariates, 4)}",
            not region.tracked and "not tracked",
        ]
        yield Item(
            region=code,
            code=code,
            name=region.name,
            outcome=_outcome(regions.get(code), region),
            summary="; ".join(str(fact) for fact in facts if fact),
        )
