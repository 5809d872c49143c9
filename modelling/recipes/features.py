"""From timelines to the daily values of features. NaN is unknown, and spreads to all it touches."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from curation.codebook import Codebook, Kind
from curation.content import TimelineData
from curation.periods import State, Window
from curation.snapshot import Snapshot
from modelling.recipes import series
from modelling.recipes.options import TimingOptions
from modelling.recipes.schema import Condition, Feature, Question, Recipe
from modelling.recipes.scope import Unit

HOLIDAY_SERIES = "holiday"
COMBINE = {"all": np.min, "any": np.max, "mean": np.mean}
# Far below any real difference, and enough to keep sums of shares from straying past 1.
DECIMALS = 12


class Days(NamedTuple):
    """One timeline's value and household limit on each day, 0 where there is none."""

    value: np.ndarray
    households: np.ndarray


def days_of(timeline: TimelineData | None, window: Window) -> Days:
    value = np.full(len(window), np.nan if timeline is None else 0.0)
    households = np.zeros(len(window))
    for entry in timeline.entries if timeline else ():
        span = window.slice(entry.start, entry.end)
        value[span] = np.nan if entry.value is None else entry.value
        households[span] = entry.households or 0
    return Days(value, households)


def scale_tops(codebook: Codebook) -> dict[str, float]:
    """The value at which each NPI's intensity is 1."""
    return {d.code: len(d.levels) - 1 if d.kind == Kind.LEVEL else 1 for d in codebook.definitions}


def answer(condition: Condition, days: Days, top: float) -> np.ndarray:
    value, households = days
    bound = condition.value or 0
    # No more households can meet than people.
    few_people = (value > 0) & (value <= bound)
    match condition.test:
        case Question.INTENSITY:
            return value / top
        case Question.IN_FORCE:
            holds = (value > 0) | (households > 0)
        case Question.AT_LEAST:
            holds = value >= bound
        case Question.AT_MOST:
            holds = few_people
        case Question.HOUSEHOLDS_AT_MOST:
            holds = few_people | ((households > 0) & (households <= bound))
    return np.where(np.isnan(value), np.nan, holds)


def combined(feature: Feature, answers: Iterable[np.ndarray]) -> np.ndarray:
    first, *rest = answers
    return COMBINE[feature.combine]([first, *rest], axis=0) if rest else first  # type: ignore[operator]


def unit_features(
    snapshot: Snapshot, recipe: Recipe, unit: Unit, tops: Mapping[str, float]
) -> dict[str, np.ndarray]:
    """Each active feature over the study's whole window, delayed but not yet phased in."""
    window = snapshot.window
    features = recipe.active_features
    npis = {npi for feature in features for npi in feature.npis}
    members = [
        {npi: days_of(snapshot.timeline(member.code, npi), window) for npi in npis}
        for member in unit.members
    ]
    found = {}
    for feature in features:
        of_members = [
            combined(feature, (answer(c, days[c.npi], tops[c.npi]) for c in feature.when))
            for days in members
        ]
        values = _rolled_up(of_members, unit, recipe) if unit.is_rolled_up else of_members[0]
        if feature.holiday_floor:
            holiday = series.rate(snapshot, unit, HOLIDAY_SERIES, window) > 0
            values = np.maximum(values, holiday * feature.holiday_floor)
        if recipe.timing.ignore_liftings:
            values = np.maximum.accumulate(values)
        found[feature.name] = shifted(values, feature.delay)
    return found


def shifted(values: np.ndarray, days: int) -> np.ndarray:
    """Later by so many days. Beyond either end, things are as they are at that end."""
    return values.take(np.arange(len(values)) - days, mode="clip") if days else values


def phased_in(values: np.ndarray, timing: TimingOptions) -> np.ndarray:
    """Each change takes effect in equal daily steps, which makes a moving average."""
    lags = range(timing.phase_in_start, timing.phase_in_end)
    return np.mean([shifted(values, lag) for lag in lags], axis=0)


def placebo(features: Iterable[np.ndarray], window: slice, days: int, draw: float) -> np.ndarray:
    """On for good from a day between the first measure and the window's end; `draw` is in 0…1."""
    any_on = np.any([np.zeros(days), *(values > 0 for values in features)], axis=0)
    first = window.start + int(any_on[window].argmax())
    return (np.arange(days) >= first + int(draw * (window.stop - first))).astype(float)


def _rolled_up(of_members: list[np.ndarray], unit: Unit, recipe: Recipe) -> np.ndarray:
    weights = [member.population or 0 for member in unit.members]
    share = np.average(of_members, axis=0, weights=weights).round(DECIMALS)
    if recipe.regions.roll_up == "share":
        return share
    return np.where(np.isnan(share), np.nan, share >= recipe.regions.roll_up_threshold)


def tells_apart(recipe: Recipe, npi: str, one: State, other: State) -> bool:
    """Whether a feature could differ between these two states of the NPI on some day."""
    value = np.array([one.value, other.value], dtype=float)
    days = Days(value, np.array([one.households or 0, other.households or 0]))
    for feature in recipe.active_features:
        if answers := [answer(c, days, top=1) for c in feature.when if c.npi == npi]:
            first, second = combined(feature, answers)
            if not np.array_equal(first, second, equal_nan=True):
                return True
    return False
