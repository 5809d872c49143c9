"""A sweep's medians against its base fit."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from modelling.figures.forest import effect_rows, label_rows
from modelling.figures.style import COLOURS, INK, LINE, MARKERS, MUTED, new_figure
from modelling.inference.results import Effect

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STYLES = (*zip(COLOURS, MARKERS, strict=True), ("#7f7f7f", "*"))
BAND, INNER_BAND = "#e3e7ec", "#c9d0d8"


class Medians(NamedTuple):
    """One condition's medians by effect. `style` is its kind's place in `STYLES`."""

    kind: str
    style: int
    converged: bool
    values: Mapping[str, float]


def sensitivity(
    base: Sequence[Effect],
    conditions: Sequence[Medians],
    labels: Mapping[str, str],
    axis: str,
    bounds: tuple[float, float],
) -> "Figure":
    """A row for each effect, features above groups. `bounds` part small, moderate and large."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    rows = effect_rows(base)
    last_row = max(rows.values())
    figure = new_figure(1.6 + 0.34 * (last_row + 1))
    axes = figure.add_subplot()
    for effect in base:
        row = rows[effect.name]
        axes.barh(row, effect.upper - effect.lower, 0.82, effect.lower, color=BAND)
        axes.barh(row, effect.upper_50 - effect.lower_50, 0.82, effect.lower_50, color=INNER_BAND)
        axes.vlines(effect.median, row - 0.41, row + 0.41, color=INK, lw=1.2)
    keys: list[Line2D | Patch] = [
        Line2D([], [], marker="|", ms=10, ls="", color=INK, label="Base fit: median"),
        Patch(color=INNER_BAND, label="50% interval"),
        Patch(color=BAND, label="95% interval"),
    ]

    kinds = dict(sorted({one.style: one.kind for one in conditions}.items()))
    offsets = np.linspace(-0.38, 0.38, len(kinds) + 2)[1:-1]
    for (style, kind), offset in zip(kinds.items(), offsets, strict=True):
        colour, marker = STYLES[style]
        keys.append(Line2D([], [], marker=marker, ms=5, ls="", color=colour, label=kind))
        for converged in (False, True):
            chosen = [c.values for c in conditions if (c.style, c.converged) == (style, converged)]
            points = [(v[name], rows[name] + offset) for v in chosen for name in v if name in rows]
            face = colour if converged else "white"
            x, y = np.reshape(points, (-1, 2)).T
            axes.plot(x, y, marker, ms=4.2, mew=0.8, color=colour, mfc=face, alpha=0.9)
    if not all(one.converged for one in conditions):
        hollow = Line2D([], [], marker="o", ms=5, ls="", color=MUTED, mfc="white")
        hollow.set_label("Hollow: not converged")
        keys.append(hollow)

    axes.use_sticky_edges = False
    axes.axvline(0, color=MUTED, lw=0.8, zorder=0.5)
    left, right = axes.get_xlim()
    edges = np.clip([0, *bounds, right], left, right)
    for edge in bounds:
        axes.axvline(edge, color=MUTED, lw=0.7, ls=":", zorder=0.5)
    for name, start, end in zip(("small", "moderate", "large"), edges, edges[1:], strict=False):
        if end - start > 0.08 * (right - left):
            axes.text((start + end) / 2, -0.75, name, ha="center", color=MUTED, size=8.5)
    axes.set(xlabel=axis, xlim=(left, right), ylim=(last_row + 0.7, -1.2))
    label_rows(axes, base, labels)
    axes.grid(axis="y", color=LINE, lw=0.4)
    axes.legend(handles=keys, loc="lower left", bbox_to_anchor=(0, 1), ncols=4, borderaxespad=0.2)
    return figure
