"""A snapshot and a recipe in, a feature matrix out."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from curation.errors import Refusal
from curation.periods import Window
from curation.snapshot import Snapshot
from modelling.inference.matrix import STREAMS, FeatureMatrix
from modelling.inference.problems import listed
from modelling.recipes import counts, features, scope
from modelling.recipes.layouts import daily, growth
from modelling.recipes.layouts.panel import LeftOut, Panel, Rows
from modelling.recipes.schema import PLACEBO, Layout, Recipe
from modelling.recipes.scope import Unit

LAYOUTS: dict[Layout, Callable[[Panel], Rows]] = {
    Layout.DAILY: daily.every_day,
    Layout.OUTBREAK: daily.outbreak,
    Layout.WEEKLY_GROWTH: growth.weekly_growth,
    Layout.VACCINATION: growth.vaccination,
}


@dataclass(frozen=True)
class Outcome:
    """A matrix, its units by label, and the regions that got no rows, by reason."""

    matrix: FeatureMatrix
    units: dict[str, Unit]
    left_out: dict[str, list[str]]

    @property
    def notes(self) -> list[str]:
        return _notes(self.left_out)


def build_matrix(snapshot: Snapshot, recipe: Recipe) -> FeatureMatrix:
    return apply_recipe(snapshot, recipe).matrix


def apply_recipe(snapshot: Snapshot, recipe: Recipe) -> Outcome:
    recipe.require_suits(snapshot.codebook)
    window = scope.window_of(snapshot.window, recipe.window)
    tops = features.scale_tops(snapshot.codebook)
    laid_out: dict[str, Rows] = {}
    values: dict[str, dict[str, np.ndarray]] = {}
    left_out = defaultdict(list)
    units = []
    for unit in scope.units_of(snapshot, recipe.regions):
        code = unit.region.code
        values[code] = features.unit_features(snapshot, recipe, unit, tops)
        try:
            panel = _panel(snapshot, recipe, unit, window, values[code])
            laid_out[code] = LAYOUTS[recipe.layout](panel)
        except LeftOut as reason:
            left_out[str(reason)].append(code)
        else:
            units.append(unit)
    if not units:
        raise Refusal(" ".join([f"The recipe {recipe.name} leaves no regions.", *_notes(left_out)]))

    if recipe.layout == Layout.VACCINATION:
        tops = _highest_in_use(snapshot, window, units, laid_out, tops)
        values = {u.label: features.unit_features(snapshot, recipe, u, tops) for u in units}
    if recipe.regions.hold_out:
        hidden = scope.codes_within(snapshot, recipe.regions.hold_out)
        for code, rows in laid_out.items():
            laid_out[code] = _holding_out(rows, recipe, is_hidden=code in hidden)
    if recipe.regions.resample_seed is not None:
        units = scope.resampled(units, recipe.regions.resample_seed)

    span = snapshot.window.slice(window.start, window.end)
    parts = [
        _columns(snapshot, recipe, unit, span, laid_out[unit.region.code], values[unit.region.code])
        for unit in units
    ]
    names = dict.fromkeys(["region", "date", *STREAMS, *recipe.feature_names, *parts[0]])
    table = pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in names})
    matrix = FeatureMatrix(table, recipe.feature_names, recipe.group_members)
    return Outcome(matrix, {unit.label: unit for unit in units}, dict(left_out))


def _panel(
    snapshot: Snapshot, recipe: Recipe, unit: Unit, window: Window, values: dict[str, np.ndarray]
) -> Panel:
    span = snapshot.window.slice(window.start, window.end)
    within = {name: days[span] for name, days in values.items()}
    kept = [days for name, days in within.items() if name not in recipe.leave_out]
    if recipe.regions.leave_out_unknown and np.isnan(kept).any():
        raise LeftOut("some of their timelines are unknown")
    cases, deaths = (
        counts.unit_counts(snapshot, recipe, unit, stream, window, within.values())
        for stream in STREAMS
    )
    return Panel(snapshot, recipe, unit, window, within, cases, deaths)


def _highest_in_use(
    snapshot: Snapshot,
    window: Window,
    units: list[Unit],
    laid_out: Mapping[str, Rows],
    tops: Mapping[str, float],
) -> dict[str, float]:
    """Each NPI's highest value on the days of these rows, to take as the top of its scale."""
    highest = {}
    for npi, top in tops.items():
        used = [
            features.days_of(snapshot.timeline(m.code, npi), window).value[laid_out[u.label].days]
            for u in units
            for m in u.members
        ]
        highest[npi] = np.fmax.reduce(np.concatenate(used), initial=0) or top
    return highest


def _holding_out(rows: Rows, recipe: Recipe, *, is_hidden: bool) -> Rows:
    columns = dict(rows.columns)
    for stream in STREAMS:
        given = rows.columns[stream]
        hide = counts.held_out(given, recipe.regions.hold_out_after) & is_hidden
        columns[stream] = np.where(hide, np.nan, given)
        columns[f"held_out_{stream}"] = np.where(hide, given, np.nan)
    return replace(rows, columns=columns)


def _columns(
    snapshot: Snapshot,
    recipe: Recipe,
    unit: Unit,
    span: slice,
    rows: Rows,
    values: dict[str, np.ndarray],
) -> dict[str, np.ndarray]:
    if recipe.timing.placebo_seed is not None:
        draw = counts.generator(recipe.timing.placebo_seed, unit).random()
        placebo = features.placebo(values.values(), span, len(snapshot.window), draw)
        values = values | {PLACEBO: placebo}
    dates = np.datetime64(snapshot.window.start) + span.start + rows.days
    columns = {
        "region": np.full(len(dates), unit.label, dtype=object),
        "date": np.datetime_as_string(dates).astype(object),
        **rows.columns,
    }
    for name, days in values.items():
        phased = features.phased_in(days, recipe.timing)
        columns[name] = rows.mean_of(phased, span.start).round(features.DECIMALS)
    return {name: column for name, column in columns.items() if name not in recipe.leave_out}


def _notes(left_out: Mapping[str, list[str]]) -> list[str]:
    return [f"Left out because {why}: {listed(codes)}." for why, codes in left_out.items()]
