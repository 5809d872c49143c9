"""Cleaning and masking one unit's cases or deaths. A masked count is NaN."""

from collections.abc import Iterable
from datetime import date, timedelta
from zlib import crc32

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from curation.checks.counts import SMALLEST_SPIKE, SPIKE_FACTOR, SPIKE_NEIGHBOURS
from curation.periods import Window
from curation.snapshot import Snapshot
from modelling.recipes import series
from modelling.recipes.options import CountOptions
from modelling.recipes.schema import Recipe
from modelling.recipes.scope import Unit

RESCALING_FACTORS = (0.25, 0.5, 2, 3, 4)


def unit_counts(
    snapshot: Snapshot,
    recipe: Recipe,
    unit: Unit,
    stream: str,
    window: Window,
    features: Iterable[np.ndarray],
) -> np.ndarray:
    """The stream on each day of the window, as are `features`."""
    options: CountOptions = getattr(recipe, stream)
    if not options.use:
        return np.full(len(window), np.nan)
    # Running totals and neighbours reach outside the window.
    history = series.history(snapshot, unit, stream, window)
    counts = cleaned(series.total(snapshot, unit, stream, history), options)
    counts = counts[history.slice(window.start, window.end)]

    counts[: options.mask_first_days] = np.nan
    if options.mask_before:
        counts[: window.slice(options.mask_before, None).start] = np.nan
    cuts = [options.mask_from]
    if options.days_after_variant is not None:
        cuts.append(_after(_variant_day(snapshot, recipe, unit), options.days_after_variant))
    if options.days_after_lifting is not None:
        lifting = _lifting_day(features, window, recipe.masks.liftings_from)
        cuts.append(_after(lifting, options.days_after_lifting))
    for cut in filter(None, cuts):
        counts[window.slice(cut, None)] = np.nan

    if options.divide_by:
        divisor = series.multiplier(snapshot, unit, options.divide_by, window)
        counts = np.floor(counts / np.where(divisor > 0, divisor, np.nan))
    if options.rescale_seed is not None:
        counts = np.floor(counts * generator(options.rescale_seed, unit).choice(RESCALING_FACTORS))
    return counts


def generator(seed: int, unit: Unit) -> np.random.Generator:
    """Random numbers for one unit, which do not depend on what other units there are."""
    return np.random.default_rng([seed, crc32(unit.label.encode())])


def cleaned(given: np.ndarray, options: CountOptions) -> np.ndarray:
    counts = given.copy()
    negative = given < 0
    if options.negatives == "neighbours":
        padded = np.pad(given, 1, mode="reflect")
        counts[negative] = np.floor((padded[:-2] + padded[2:]) / 2).clip(min=0)[negative]
    reached = np.nancumsum(counts) >= (options.threshold or -np.inf)
    if options.negatives in ("mask", "zero"):
        counts[negative] = np.nan if options.negatives == "mask" else 0
    if options.mask_zeros:
        counts[given == 0] = np.nan
    if options.mask_backlogs:
        counts[backlogs(given)] = np.nan
    if options.zero_on_crossing:
        counts[1:][~reached[:-1] & ~np.isnan(counts[1:])] = 0
    moved = np.pad(counts, (0, options.days_earlier), constant_values=np.nan)
    return np.where(reached, moved[options.days_earlier :], np.nan)


def backlogs(counts: np.ndarray) -> np.ndarray:
    """The days that the plausibility checks flag as spikes: far above any other within a week."""
    padded = np.pad(counts, SPIKE_NEIGHBOURS, constant_values=np.nan)
    around = np.delete(
        sliding_window_view(padded, 2 * SPIKE_NEIGHBOURS + 1), SPIKE_NEIGHBOURS, axis=1
    )
    highest = np.fmax.reduce(around, axis=1)
    return (counts >= SMALLEST_SPIKE) & (counts > SPIKE_FACTOR * highest)


def held_out(counts: np.ndarray, seen_days: int) -> np.ndarray:
    """Which days to hide: all from the first positive count after `seen_days` of them."""
    return np.cumsum(counts > 0) > seen_days


def _variant_day(snapshot: Snapshot, recipe: Recipe, unit: Unit) -> date | None:
    name = recipe.masks.variant_series
    history = series.history(snapshot, unit, name, snapshot.window)
    above = series.rate(snapshot, unit, name, history) > recipe.masks.variant_threshold
    return history.day(int(above.argmax())) if above.any() else None


def _lifting_day(features: Iterable[np.ndarray], window: Window, since: date | None) -> date | None:
    falls = {int(day) + 1 for values in features for day in np.flatnonzero(np.diff(values) < 0)}
    counted = [day for day in map(window.day, falls) if since is None or day >= since]
    return min(counted, default=None)


def _after(day: date | None, days: int) -> date | None:
    return day + timedelta(days=days) if day else None
