"""Layouts whose rows are growth ratios, dated by infection, after Ge et al. (2021)."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from modelling.recipes import series
from modelling.recipes.layouts import waves
from modelling.recipes.layouts.panel import LeftOut, Panel, Rows
from modelling.recipes.schema import VACCINATION

FEWEST_WEEKS = 3
MILDLY_HIT, HARD_HIT = 1, 2


@dataclass(frozen=True)
class Course:
    """A unit's days within waves: when they were infected, their wave and smoothed cases."""

    days: np.ndarray
    wave: np.ndarray
    cases: np.ndarray
    vaccinating: np.ndarray
    group: float


def weekly_growth(panel: Panel) -> Rows:
    """The weeks of each wave before vaccination, without each wave's first."""
    course = _course(panel)
    table = _weeks(panel, course)
    table["pooled_baseline"] = table.groupby("wave")["wave_baseline"].first().mean()
    table = table[table["growth_ratio"] > 0]
    days, lengths = table.pop("day").to_numpy(), table.pop("length").to_numpy()
    return _described(panel, course, Rows(days, _columns(table), lengths))


def vaccination(panel: Panel) -> Rows:
    """Each day from the first on which some doses protect."""
    options = panel.recipe.vaccination
    course = _course(panel)
    days, cases = course.days[course.vaccinating], course.cases[course.vaccinating]
    if len(days) <= options.lag + 1:
        raise LeftOut(f"they have too few days of vaccination in the series “{options.series}”")
    if cases.max() < options.least_cases:
        raise LeftOut(f"their daily cases stay below {options.least_cases:g} during vaccination")
    if not panel.unit.population:
        raise LeftOut("they have no population")
    doses = pd.Series(_doses(panel)).where(lambda total: total > 0).ffill().to_numpy()
    baseline = _weeks(panel, course)["wave_baseline"].iloc[-1]
    table = pd.DataFrame(
        {
            "cases": cases,
            VACCINATION: pd.Series(doses[days] / panel.unit.population).shift(options.lag),
            "growth_ratio": waves.growth_ratios(cases),
            "day": np.arange(len(days)),
            "wave": course.wave[course.vaccinating],
            "wave_baseline": baseline,
            "pooled_baseline": baseline,
        }
    )
    kept = ((table["day"] > options.lag) & (table["growth_ratio"] > 0)).to_numpy()
    return _described(panel, course, Rows(days[kept], _columns(table[kept])))


def _course(panel: Panel) -> Course:
    options = panel.recipe.growth
    known = np.flatnonzero(~np.isnan(panel.cases))
    if len(known) <= 2 * waves.WEEK:
        raise LeftOut("they have too few days of cases")
    reported = np.arange(known[0], known[-1] + 1)
    # Smoothing needs every day, so a gap is bridged by a straight line.
    smooth = waves.smoothed(np.interp(reported, known, panel.cases[known]), options.smoothing_sd)
    trailing = waves.trailing_mean(smooth)
    peak = smooth[reported < panel.window.slice(None, options.peak_until).stop].max(initial=0)
    wave = waves.wave_numbers(smooth, trailing, peak, options)
    infected = reported - np.where(wave == 1, options.first_wave_delay, options.later_delay)
    kept = (wave > 0) & (infected >= panel.window.slice(options.first_day, None).start)
    # Where a later wave has the longer delay, its first days fall among the earlier wave's last.
    later_start = infected[kept & (wave > 1)].min(initial=len(panel.window))
    kept &= (wave > 1) | (infected < later_start)
    if not kept.any():
        raise LeftOut("their cases never form a wave")
    vaccinating = np.cumsum(_doses(panel) > 0)[infected[kept]] > 0
    group = _group(panel, reported[kept])
    return Course(infected[kept], wave[kept], trailing[kept], vaccinating, group)


def _weeks(panel: Panel, course: Course) -> pd.DataFrame:
    tables = []
    for number in np.unique(course.wave):
        chosen = (course.wave == number) & ~course.vaccinating
        weeks = waves.weeks_of(course.cases[chosen])
        if len(weeks.starts) < FEWEST_WEEKS:
            continue
        columns = {
            "day": course.days[chosen][weeks.starts],
            "length": weeks.lengths,
            "cases": weeks.cases,
            "growth_ratio": weeks.ratios,
            "wave": number,
            "week": np.arange(len(weeks.starts)) + 1,
            "wave_baseline": np.sort(weeks.ratios)[-panel.recipe.growth.baseline_ratios :].mean(),
        }
        tables.append(pd.DataFrame(columns))
    if not tables:
        raise LeftOut(f"they have no wave of {FEWEST_WEEKS} weeks before vaccination")
    return pd.concat(tables)


def _doses(panel: Panel) -> np.ndarray:
    return series.total(panel.snapshot, panel.unit, panel.recipe.vaccination.series, panel.window)


def _group(panel: Panel, days: np.ndarray) -> float:
    """NaN where it depends on a population or on deaths that are unknown."""
    options = panel.recipe.growth
    continent = str(panel.unit.region.covariates.get("continent"))
    if continent in options.continent_groups:
        return options.continent_groups[continent]
    if not panel.unit.population or np.isnan(panel.deaths[days]).all():
        return np.nan
    totals = np.nansum([panel.cases[days], panel.deaths[days]], axis=1)
    rates = 100_000 * totals / panel.unit.population
    hard_hit = (rates > [options.hard_hit_cases, options.hard_hit_deaths]).all()
    return HARD_HIT if hard_hit else MILDLY_HIT


def _described(panel: Panel, course: Course, rows: Rows) -> Rows:
    """The rows with their group and controls."""
    if not rows.days.size:
        raise LeftOut("they have no growth ratio above zero")
    columns = {
        "deaths": np.full(len(rows.days), np.nan),
        "group": np.full(len(rows.days), course.group),
    }
    for control in panel.recipe.growth.controls:
        if not _anyone_has(panel, control.source):
            continue
        covariate = panel.unit.region.covariates.get(control.source)
        if isinstance(covariate, int | float):
            values = np.full(len(rows.days), covariate)
        else:
            daily = series.rate(panel.snapshot, panel.unit, control.source, panel.window)
            values = rows.mean_of(daily)
        if np.isnan(values).any():
            raise LeftOut(f"they lack the control “{control.source}”")
        columns[f"control_{control.name}"] = values
    return replace(rows, columns=rows.columns | columns)


def _anyone_has(panel: Panel, source: str) -> bool:
    return any(
        source in region.covariates or source in panel.snapshot.counts.get(region.code, {})
        for region in panel.snapshot.regions
    )


def _columns(table: pd.DataFrame) -> dict[str, np.ndarray]:
    return {name: table[name].to_numpy() for name in table.columns}
