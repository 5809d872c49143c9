"""Predictions beside what happened: forecasts, calibration, and estimates of known values."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from modelling.figures.regions import QUANTITIES, draw_curve
from modelling.figures.style import COLOURS, MARKERS, MUTED, legend_keys, new_figure, short
from modelling.inference.matrix import STREAMS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Pair(NamedTuple):
    """An estimate with its 95% interval, and the value that it should be near."""

    expected: float
    median: float
    lower: float
    upper: float


def forecasts(regions: Sequence[tuple[str, pd.DataFrame]]) -> "Figure":
    """A row for each region's curves. The scale is logarithmic, as a forecast's error is."""
    from matplotlib import dates

    streams = [s for s in STREAMS if any((curves["quantity"] == s).any() for _, curves in regions)]
    figure = new_figure(0.7 + 1.7 * len(regions))
    grid = figure.subplots(len(regions), len(streams), squeeze=False)
    for (name, curves), panels in zip(regions, grid, strict=True):
        for stream, panel in zip(streams, panels, strict=True):
            panel.set_title(f"{short(name, 40)}: {QUANTITIES[stream].lower()}")
            if (curve := curves[curves["quantity"] == stream]).empty:
                continue
            draw_curve(panel, curve, stream)
            highest = curve[["median", "observed", "held_out"]].max().max()
            panel.set_yscale("symlog", linthresh=1, linscale=0.4)
            panel.set_ylim(0, 30 * max(highest, 1))
            panel.yaxis.set_major_formatter("{x:,.0f}")
            panel.xaxis.set_major_locator(dates.AutoDateLocator(minticks=3, maxticks=6))
            panel.xaxis.set_major_formatter(dates.DateFormatter("%-d %b %y"))
    keys = legend_keys(grid.flat)
    grid[0, 0].legend(keys.values(), keys, loc="lower left", bbox_to_anchor=(0, 1.15), ncols=3)
    return figure


def calibration(curves: Mapping[str, Sequence[tuple[float, float]]]) -> "Figure":
    """Each curve is pairs of a nominal level and the share covered, from 0 to 1."""
    figure = new_figure(5, 5.6)
    axes = figure.add_subplot()
    for style, (label, points) in enumerate(curves.items()):
        levels, shares = 100 * np.transpose(points)
        axes.plot(levels, shares, marker=MARKERS[style], ms=4, color=COLOURS[style], label=label)
    axes.set(xlim=(0, 100), ylim=(0, 101))
    _finish(axes, "Nominal level of the interval (%)", "Counts inside it (%)", columns=2)
    return figure


def agreement(series: Mapping[str, Sequence[Pair]], x_label: str, y_label: str) -> "Figure":
    figure = new_figure(5, 5.6)
    axes = figure.add_subplot()
    for place, (label, pairs) in enumerate(series.items()):
        expected, median, lower, upper = np.transpose(pairs)
        colour, marker = COLOURS[place % len(COLOURS)], MARKERS[place % len(MARKERS)]
        axes.vlines(expected, lower, upper, color=colour, lw=0.9, alpha=0.6)
        axes.plot(expected, median, marker, ms=4.5, color=colour, label=short(label, 60))
    _finish(axes, x_label, y_label)
    return figure


def _finish(axes: "Axes", x_label: str, y_label: str, columns: int = 1) -> None:
    axes.axline((0, 0), slope=1, color=MUTED, lw=0.8, ls="--", label="Perfect agreement", zorder=1)
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid()
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2)
