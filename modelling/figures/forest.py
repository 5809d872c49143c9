"""Effects with their intervals, from one fit or several."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from modelling.figures.style import COLOURS, MARKERS, MUTED, new_figure, short
from modelling.inference.results import Effect, Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Series(NamedTuple):
    """One fit's effects. `point` is the estimate that its marker shows."""

    label: str
    effects: Sequence[Effect]
    point: str = "median"


def forest(series: Sequence[Series], labels: Mapping[str, str], axis: str) -> "Figure":
    """Features above groups. Effects of the same name share a row."""
    effects = [effect for one in series for effect in one.effects]
    rows = effect_rows(effects)
    last_row = max(rows.values())
    figure = new_figure(1.1 + (last_row + 1) * (0.13 + 0.11 * len(series)))
    axes = figure.add_subplot()

    for place, one in enumerate(series):
        offset = 0.8 * ((place + 0.5) / len(series) - 0.5)
        heights = [rows[effect.name] + offset for effect in one.effects]
        _draw_intervals(axes, one.effects, heights, place, one.point, short(one.label, 130))
    axes.axvline(0, color=MUTED, linewidth=0.8, zorder=1)
    axes.set(xlabel=axis, ylim=(last_row + 0.7, -0.7))
    label_rows(axes, effects, labels)
    axes.grid(axis="x")
    for row in list(rows.values())[::2]:
        axes.axhspan(row - 0.5, row + 0.5, color="#f5f6f8", linewidth=0, zorder=0)
    if len(series) > 1:
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.2)
    else:
        _print_figures(axes, series[0], rows)
    return figure


def effect_rows(effects: Sequence[Effect]) -> dict[str, int]:
    """Each name's row from the top: the features, a gap, and the groups."""
    is_group = {effect.name: bool(effect.features) for effect in effects}
    names = sorted(is_group, key=is_group.__getitem__)
    return {name: place + is_group[name] for place, name in enumerate(names)}


def label_rows(axes: "Axes", effects: Sequence[Effect], labels: Mapping[str, str]) -> None:
    rows = effect_rows(effects)
    axes.set_yticks(list(rows.values()), [short(labels.get(name, name)) for name in rows])
    axes.tick_params(axis="y", length=0)
    axes.spines.left.set_visible(False)
    # The heading goes in the gap, which is the first row that no effect has.
    gap = next((place for place, row in enumerate(rows.values()) if row != place), None)
    if gap is not None:
        margin = axes.get_yaxis_transform()
        axes.text(-0.005, gap + 0.3, "Groups", transform=margin, ha="right", weight="bold")


def _draw_intervals(
    axes: "Axes",
    estimates: Sequence[Estimate],
    heights: Sequence[float],
    style: int,
    point: str,
    label: str,
) -> None:
    """Thin 95% lines, thick 50% lines and markers, in the nth colour and marker."""
    colour = COLOURS[style]
    for lower, upper, width in (("lower", "upper", 1.2), ("lower_50", "upper_50", 4)):
        starts, ends = (
            [getattr(estimate, end) for estimate in estimates] for end in (lower, upper)
        )
        axes.hlines(heights, starts, ends, color=colour, linewidth=width)
    points = [getattr(estimate, point) for estimate in estimates]
    axes.plot(
        points, heights, MARKERS[style], color=colour, markerfacecolor="white", ms=5.5, label=label
    )


def _print_figures(axes: "Axes", series: Series, rows: Mapping[str, int]) -> None:
    figures = [
        f"{getattr(effect, series.point):z.0f}%  ({effect.lower:z.0f} to {effect.upper:z.0f})"
        for effect in series.effects
    ]
    figures = [text.replace("-", "−") for text in figures]
    margin = axes.secondary_yaxis("right")
    margin.set_yticks([rows[effect.name] for effect in series.effects], figures)
    margin.tick_params(length=0, pad=8)
    margin.spines.right.set_visible(False)
