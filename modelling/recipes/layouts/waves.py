"""Smoothed cases, their waves and their weekly growth, after Ge et al. (2021)."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from modelling.recipes.options import GrowthOptions

WEEK = 7


class Weeks(NamedTuple):
    """A wave's blocks: where each starts in the wave, its days, its cases and their growth."""

    starts: np.ndarray
    lengths: np.ndarray
    cases: np.ndarray
    ratios: np.ndarray


def smoothed(cases: np.ndarray, sd: float) -> np.ndarray:
    """Gaussian smoothing, with a week at each end left raw and nothing below zero."""
    weights = np.exp(-0.5 * (np.arange(-WEEK, WEEK + 1) / sd) ** 2)
    smooth = cases.copy()
    smooth[WEEK:-WEEK] = np.convolve(cases, weights / weights.sum(), "valid")
    return smooth.clip(min=0)


def trailing_mean(smooth: np.ndarray) -> np.ndarray:
    """The mean of the week before each day, and 0 for a week at each end."""
    means = np.zeros(len(smooth))
    means[WEEK:-WEEK] = sliding_window_view(smooth, WEEK).mean(axis=1)[: len(smooth) - 2 * WEEK]
    return means


def wave_numbers(
    smooth: np.ndarray, trailing: np.ndarray, peak: float, options: GrowthOptions
) -> np.ndarray:
    """Each day's wave, from 1, or 0 for a day between waves."""
    high = np.r_[False, smooth > options.wave_share * peak, False]
    runs = np.flatnonzero(np.diff(high)).reshape(-1, 2)
    waves = runs[runs[:, 1] - runs[:, 0] >= options.wave_days][: options.most_waves]
    numbers = np.zeros(len(smooth), dtype=int)
    if not waves.size:
        return numbers
    waves[-1, 1] = len(smooth)
    is_large = trailing[slice(*waves[0])].max() > options.large_wave_cases
    begun = trailing > (options.large_onset_cases if is_large else options.onset_cases)
    if not begun.any():
        return numbers
    waves[0, 0] = begun.argmax()
    for number, (start, stop) in enumerate(waves, 1):
        numbers[max(start - WEEK, 0) : stop] = number
    return numbers


def weeks_of(trailing: np.ndarray) -> Weeks:
    """Blocks of seven days from the first with cases. Four to six left over make a short one."""
    starts = WEEK * np.arange(round(len(trailing) / WEEK))
    cases = np.array([trailing[start : start + WEEK].sum() for start in starts])
    begun = np.cumsum(cases) > 0
    starts, cases = starts[begun], cases[begun]
    return Weeks(starts, np.minimum(len(trailing) - starts, WEEK), cases, growth_ratios(cases))


def growth_ratios(cases: np.ndarray) -> np.ndarray:
    """Each value over the one before; 0 for the first, and wherever that is undefined."""
    ratios = np.zeros(len(cases))
    np.divide(cases[1:], cases[:-1], out=ratios[1:], where=cases[:-1] > 0)
    return ratios
