"""One region's epidemic as the model sees it, above the NPIs that were in force."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from modelling.figures.style import (
    BLUE,
    GREEN,
    INK,
    MUTED,
    VERMILION,
    WASH,
    legend_keys,
    new_figure,
    short,
)
from modelling.inference.matrix import STREAMS, FeatureMatrix

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

QUANTITIES = {"r": "R", "infections": "Infections", "cases": "Cases", "deaths": "Deaths"}
# What a model without curves was fitted to.
OBSERVATIONS = {"growth_ratio": "Growth ratio", "cases": "Cases"}
PANEL_HEIGHT, LANE_HEIGHT = 1.35, 0.19
HALF_DAY = pd.Timedelta(hours=12)


def regional_curves(
    name: str, region: str, curves: pd.DataFrame, matrix: FeatureMatrix, labels: Mapping[str, str]
) -> "Figure":
    """`curves` holds this region's rows only, and may have none."""
    from matplotlib import dates

    table = matrix.table.assign(date=matrix.dates)
    rows = table[table["region"] == region].set_index("date").sort_index()
    modelled = [quantity for quantity in QUANTITIES if (curves["quantity"] == quantity).any()]
    observed = [] if modelled else [column for column in OBSERVATIONS if column in rows]
    heights = [PANEL_HEIGHT] * len(modelled + observed) + [LANE_HEIGHT * len(matrix.features) + 0.1]
    figure = new_figure(sum(heights) + 0.9)
    grid = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)
    *panels, lanes = grid[:, 0]

    for panel, quantity in zip(panels, modelled or observed, strict=True):
        if modelled:
            draw_curve(panel, curves[curves["quantity"] == quantity], quantity)
        else:
            panel.plot(rows.index, rows[quantity], ".", color=INK, label="Observed")
        if quantity in ("r", "growth_ratio"):
            panel.axhline(1, color=MUTED, lw=0.8, ls=":")
        panel.set_ylabel(
            (QUANTITIES | OBSERVATIONS)[quantity], rotation=0, ha="right", weight="bold"
        )
        panel.yaxis.set_label_coords(-0.07, 0.45)
        panel.grid(axis="x")
    _draw_timeline(lanes, rows, matrix, labels)

    lanes.xaxis.set_major_locator(dates.AutoDateLocator(minticks=4, maxticks=8))
    lanes.xaxis.set_major_formatter(dates.DateFormatter("%-d %b %Y"))
    keys = legend_keys(grid.flat)
    top = grid[0, 0]
    top.set_title(short(name), weight="bold", size=11, pad=22)
    top.legend(
        keys.values(), keys, loc="lower left", bbox_to_anchor=(0, 1), ncols=6, borderaxespad=0
    ).set_in_layout(False)
    return figure


def draw_curve(panel: "Axes", curve: pd.DataFrame, quantity: str) -> None:
    days = pd.to_datetime(curve["date"])
    band = partial(panel.fill_between, days, color=BLUE, lw=0)
    panel.plot(days, curve["median"], color=BLUE, lw=1.3, label="Median")
    band(curve["lower_50"], curve["upper_50"], alpha=0.3, label="50%")
    band(curve["lower"], curve["upper"], alpha=0.15, label="95%")
    # Where no count holds the model down, its interval would dwarf everything else.
    top = min(curve["upper"].max(), 3 * curve["median"].max() + 2)
    if quantity in STREAMS:
        counts = curve.reindex(columns=["observed", "held_out"])
        panel.plot(days, counts["observed"], ".", color=INK, ms=3, label="Observed")
        if counts["held_out"].notna().any():
            panel.plot(days, counts["held_out"], "x", color=VERMILION, ms=3.5, label="Held out")
        _shade_masked(panel, days, counts.isna().all(axis=1).to_numpy())
        top = np.fmax(top, counts.max().max())
    panel.set_ylim(0, 1.08 * max(top, 1))


def _shade_masked(panel: "Axes", days: pd.Series, masked: np.ndarray) -> None:
    runs = np.flatnonzero(np.diff(masked, prepend=False, append=False)).reshape(-1, 2)
    for first, after in runs:
        panel.axvspan(
            days.iloc[first] - HALF_DAY,
            days.iloc[after - 1] + HALF_DAY,
            facecolor=WASH,
            edgecolor="#c3ccd6",
            hatch="///",
            lw=0,
            zorder=0,
            label="Masked",
        )


def _draw_timeline(
    lanes: "Axes", rows: pd.DataFrame, matrix: FeatureMatrix, labels: Mapping[str, str]
) -> None:
    """A lane for each feature, filled to its share of the feature's largest value, or of 1."""
    features = list(matrix.features)
    # A row may stand for a block of days.
    step = int(rows.index.to_series().diff().dt.days.min()) if len(rows) > 1 else 1
    days = pd.date_range(rows.index[0], rows.index[-1] + pd.Timedelta(days=step))
    values = rows[features].reindex(days, method="ffill", tolerance=pd.Timedelta(days=step - 1))
    shares = values.fillna(0) / matrix.table[features].abs().max().clip(lower=1)
    edges = days - HALF_DAY
    _shade_masked(lanes, days.to_series(), values.isna().all(axis=1).to_numpy())
    for lane, feature in enumerate(features):
        floor = lane + 0.4
        tops = floor - 0.8 * shares[feature].abs()
        lanes.fill_between(edges, floor, tops, step="post", color=GREEN, alpha=0.65, lw=0)
    lanes.set_yticks(
        range(len(features)), [short(labels.get(f, f), 44) for f in features], size=8.5
    )
    lanes.set(xlim=(edges[0], edges[-1]), ylim=(len(features) - 0.4, -0.6))
    lanes.tick_params(axis="y", length=0)
    lanes.grid(axis="x")
