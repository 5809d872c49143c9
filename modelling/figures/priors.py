"""Priors and delays, by themselves and against what a fit learnt."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from modelling.figures.style import BLUE, GREEN, INK, panels, short
from modelling.inference.description import PriorCurve

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def priors_and_delays(curves: Sequence[PriorCurve], columns: int = 2) -> "Figure":
    figure, axes = panels(len(curves), columns, height=1.4)
    for panel, curve in zip(axes, curves, strict=True):
        if curve.kind == "delay":
            panel.fill_between(curve.x, curve.density, step="mid", color=GREEN, alpha=0.6, lw=0)
            mean = np.average(curve.x, weights=curve.density)
            panel.set_xlabel(f"{curve.axis} (mean {mean:.1f})")
        else:
            panel.fill_between(curve.x, curve.density, color=BLUE, alpha=0.2, lw=0)
            panel.plot(curve.x, curve.density, color=BLUE, lw=1.2)
            panel.set_xlabel(curve.axis)
        panel.set(title=curve.title, ylim=(0, None))
    return figure


def prior_against_posterior(
    prior: PriorCurve, draws: pd.DataFrame, labels: Mapping[str, str], posterior_axis: str
) -> "Figure":
    """A panel for each column of `draws`, all on one horizontal scale."""
    lowest, highest = np.quantile(draws, [0.0005, 0.9995])
    edges = np.linspace(min(lowest, 0) - 5, max(highest, 0) + 5, 61)
    figure, axes = panels(len(draws.columns), columns=4, height=1.25)
    for panel, name in zip(axes, draws.columns, strict=True):
        heights = np.histogram(draws[name], edges)[0] / len(draws) / np.diff(edges)
        panel.stairs(
            heights, edges, fill=True, color=BLUE, alpha=0.55, label=f"Posterior: {posterior_axis}"
        )
        panel.plot(prior.x, prior.density, "--", color=INK, lw=1, label=f"Prior: {prior.axis}")
        # A prior with a spike would otherwise flatten the posterior.
        top = max(heights.max(), min(prior.density.max(), 2 * heights.max()))
        title = short(labels.get(name, name), 38)
        panel.set(title=title, xlim=edges[[0, -1]], ylim=(0, 1.05 * top))
        panel.locator_params(axis="x", nbins=5)
    # In the layout, a legend this wide would stretch the first column. A blank keeps it room.
    legend = axes[0].legend(loc="lower left", bbox_to_anchor=(0, 1.25), ncols=2)
    legend.set_in_layout(False)
    axes[0].annotate(" ", (0, 1.55), xycoords="axes fraction", annotation_clip=False)
    return figure
