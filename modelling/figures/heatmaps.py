"""Ranks and correlations of the features' effects, as shaded tables."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from modelling.figures.style import BLUE, INK, VERMILION, new_figure, short
from modelling.inference.results import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ROWS_WITH_NUMBERS = 30


def ranks(summary: Summary, labels: Mapping[str, str]) -> "Figure":
    """The chance of each rank, with the features in order of their expected rank."""
    places = np.arange(1, len(summary.ranks) + 1)
    names = sorted(summary.ranks, key=lambda name: float(places @ summary.ranks[name]))
    chances = 100 * np.array([summary.ranks[name] for name in names])
    return _shaded_table(
        chances,
        rows=[short(labels.get(name, name)) for name in names],
        colours=["white", BLUE],
        limits=(0, chances.max()),
        faintest=1,
        number="{:.0f}",
        axis="Rank, from the largest effect to the smallest",
        scale="Chance (%)",
    )


def correlations(summary: Summary, labels: Mapping[str, str]) -> "Figure":
    names = summary.features
    values = np.array([[summary.correlations[a][b] for b in names] for a in names], dtype=float)
    np.fill_diagonal(values, np.nan)
    return _shaded_table(
        values,
        rows=[f"{short(labels.get(name, name))}  [{n}]" for n, name in enumerate(names, 1)],
        colours=[VERMILION, "white", BLUE],
        limits=(-1, 1),
        faintest=0.1,
        number="{:.1f}",
        axis="Feature, numbered as on the left",
        scale="Posterior correlation",
    )


def _shaded_table(
    values: np.ndarray,
    *,
    rows: Sequence[str],
    colours: Sequence[str],
    limits: tuple[float, float],
    faintest: float,
    number: str,
    axis: str,
    scale: str,
) -> "Figure":
    from matplotlib.colors import LinearSegmentedColormap

    figure = new_figure(1.2 + 0.25 * len(rows))
    axes = figure.add_subplot()
    shades = LinearSegmentedColormap.from_list("", list(colours)).with_extremes(bad="#d9dee4")
    image = axes.imshow(values, shades, aspect="auto", interpolation="none", clim=limits)
    figure.colorbar(image, label=scale, fraction=0.03, pad=0.02).outline.set_linewidth(0)
    columns = range(0, len(rows), 1 + len(rows) // MOST_ROWS_WITH_NUMBERS)
    axes.set_xticks(columns, [str(column + 1) for column in columns])
    axes.set_yticks(range(len(rows)), rows)
    axes.set_xlabel(axis)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    if len(rows) <= MOST_ROWS_WITH_NUMBERS:
        for row, column in np.argwhere(abs(values) >= faintest):
            value = values[row, column]
            colour = "white" if abs(value) > 0.7 * limits[1] else INK
            text = number.format(value).replace("-", "−")
            axes.text(
                column, row, text, ha="center", va="center", color=colour, size=8, in_layout=False
            )
    return figure
