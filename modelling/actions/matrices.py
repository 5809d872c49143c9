"""Looking into a feature matrix: previews, one region's rows, and what lies behind a cell."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from curation.access import Actor
from curation.errors import NotFound
from curation.models import Release, Role
from curation.periods import Window
from modelling.actions.recipes import preview_source
from modelling.inference.matrix import STREAMS
from modelling.inference.problems import unknown_features
from modelling.outcomes import outcome_of
from modelling.recipes import provenance
from modelling.recipes.engine import Outcome, apply_recipe
from modelling.recipes.identifiability import Report, identifiability
from modelling.recipes.schema import Feature, Recipe
from modelling.recipes.scope import Unit


@dataclass(frozen=True)
class StreamTotal:
    name: str
    rows: int
    total: float


@dataclass(frozen=True)
class Preview:
    """`release` is None for a preview of the study as it stands."""

    release: Release | None
    regions: int
    rows: int
    first_day: date
    last_day: date
    streams: list[StreamTotal]
    notes: list[str]
    report: Report


@dataclass(frozen=True)
class Cell:
    """`value` is None where it is unknown, and `days` are those of the timelines behind it."""

    unit: Unit
    day: date
    feature: Feature
    value: float | None
    days: Window
    sources: list[provenance.Source]


def preview_recipe(actor: Actor, recipe: Recipe) -> Preview:
    """What the recipe, saved or not, makes of the latest release."""
    actor.require(Role.ANALYST)
    source = preview_source(actor)
    if isinstance(source, Release):
        release, outcome = source, release_outcome(actor, source, recipe)
    else:
        release, outcome = None, apply_recipe(source, recipe)
    matrix = outcome.matrix
    return Preview(
        release=release,
        regions=len(outcome.units),
        rows=len(matrix.table),
        first_day=matrix.dates.min().date(),
        last_day=matrix.dates.max().date(),
        streams=[StreamTotal(s, matrix.table[s].count(), matrix.table[s].sum()) for s in STREAMS],
        notes=[*outcome.notes, *unknown_features(matrix)],
        report=identifiability(matrix),
    )


def release_outcome(actor: Actor, release: Release, recipe: Recipe) -> Outcome:
    """The recipe applied to the release. The result is shared, so leave it unchanged."""
    actor.require_readable(release)
    return outcome_of(release, recipe)


def region_rows(outcome: Outcome, region: str) -> pd.DataFrame:
    if region not in outcome.units:
        raise NotFound(f"The feature matrix has no region “{region}”.")
    table = outcome.matrix.table
    return table[table["region"] == region]


def explain_cell(
    actor: Actor, release: Release, recipe: Recipe, *, region: str, day: str, feature: str
) -> Cell:
    """The entries, quotes and decisions in the release that give this cell its value."""
    outcome = release_outcome(actor, release, recipe)
    rows = region_rows(outcome, region)
    rows = rows[rows["date"] == day]
    if rows.empty:
        raise NotFound(f"The feature matrix has no row for {region} on “{day}”.")
    chosen = next((f for f in recipe.active_features if f.name == feature), None)
    if chosen is None or feature not in rows:
        raise NotFound(f"The feature matrix has no feature “{feature}” that comes from a timeline.")
    snapshot, unit, value = release.snapshot(), outcome.units[region], rows[feature].iloc[0]
    days = provenance.days_behind(recipe, chosen, date.fromisoformat(day), snapshot.window)
    return Cell(
        unit=unit,
        day=date.fromisoformat(day),
        feature=chosen,
        value=None if pd.isna(value) else float(value),
        days=days,
        sources=provenance.sources_of(snapshot, unit, chosen, days),
    )
