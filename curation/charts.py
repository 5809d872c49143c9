"""Timelines on one time axis, laid out for `components/timeline_chart.html`.

Positions are per cent of the window, so the chart fits any width without scaling its text.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil, log10
from typing import NamedTuple

from curation.codebook import DefinitionData, Kind
from curation.periods import Dated, State, Window, daily_states, periods_from
from curation.wording import in_words

MOST_TICKS = 9
FAINTEST = 0.2
PIXELS_PER_CHARACTER = 7.5


class Lane(NamedTuple):
    """One row. `entries` of None is an unknown timeline; `tone` is a round's kind, or "other".

    Neighbours with the same `group` are drawn under it as a heading.
    """

    label: str
    definition: DefinitionData
    entries: Sequence[Dated] | None
    tone: str = "final"
    url: str = ""
    group: str = ""


class Curve(NamedTuple):
    """A value, or None, for each day of the window."""

    label: str
    values: Sequence[float | None]


class Mark(NamedTuple):
    """Days to draw attention to, across all lanes."""

    start: date
    end: date
    label: str = ""


class Span(NamedTuple):
    x: str
    width: str
    text: str
    title: str = ""
    unknown: bool = False
    opacity: str = ""

    @property
    def font_size(self) -> str:
        """CSS that hides the text where its bar would cut it short, since half of 100 is 10."""
        needed = 4 + PIXELS_PER_CHARACTER * len(self.text)
        return f"clamp(0px, ({self.width.removesuffix('%')}cqw - {needed:.0f}px) * 9999, .75rem)"


class Area(NamedTuple):
    label: str
    peak: float
    path: str
    gaps: str


@dataclass(frozen=True)
class TimelineChart:
    window: Window
    lanes: Sequence[Lane]
    curves: Sequence[Curve] = ()
    marks: Sequence[Mark] = ()

    def rows(self) -> list[tuple[Lane, list[Span]]]:
        return [(lane, self._bars(lane)) for lane in self.lanes]

    def highlights(self) -> list[Span]:
        return [self._span(mark.start, mark.end, mark.label) for mark in self.marks]

    def areas(self) -> list[Area]:
        """Each curve that has values, as a path in a box of one unit per day by 100.

        A second path covers the days with no value, which must not look like days of none.
        """
        areas = []
        for curve in self.curves:
            if peak := max((value for value in curve.values if value and value > 0), default=0):
                heights = (100 - 100 * max(value or 0, 0) / peak for value in curve.values)
                steps = "".join(f"V{height:.0f}h1" for height in heights)
                missing = (day for day, value in enumerate(curve.values) if value is None)
                gaps = "".join(f"M{day} 0h1V100h-1Z" for day in missing)
                areas.append(Area(curve.label, peak, f"M0 100{steps}V100Z", gaps))
        return areas

    def ticks(self) -> list[Span]:
        monthly = len(self.window) > 75
        days = [day for day in self.window if day.day == 1] if monthly else list(self.window)[::7]
        days = [day for day in days if self.window.index(day) < 0.94 * len(self.window)]
        return [
            self._span(day, day, f"{day:%b %Y}" if monthly else f"{day.day} {day:%b}")
            for day in days[:: ceil(len(days) / MOST_TICKS)]
        ]

    def _bars(self, lane: Lane) -> list[Span]:
        if lane.entries is None:
            whole = self._span(self.window.start, self.window.end, "unknown")
            return [whole._replace(title="Unknown", unknown=True)]
        bars = []
        for start, end, state in periods_from(daily_states(lane.entries, self.window), self.window):
            title = f"{in_words(start)} to {in_words(end)}: {lane.definition.describe(state)}"
            span = self._span(start, end, _caption(lane.definition, state))
            opacity = f"{FAINTEST + (1 - FAINTEST) * _strictness(lane.definition, state):.2f}"
            bars.append(span._replace(title=title, unknown=state.value is None, opacity=opacity))
        return bars

    def _span(self, start: date, end: date, text: str) -> Span:
        days, scale = self.window.slice(start, end), 100 / len(self.window)
        return Span(f"{days.start * scale:.2f}%", f"{(days.stop - days.start) * scale:.2f}%", text)


def _strictness(definition: DefinitionData, state: State) -> float:
    """From 0 to 1, for shading. A limit fades from a ban to 1,000 people."""
    if not state.value:
        return 0.5
    if definition.kind == Kind.LIMIT:
        return min(max(1 - log10(state.value) / 3, 0), 1)
    return min(state.value / max(len(definition.levels) - 1, 1), 1)


def _caption(definition: DefinitionData, state: State) -> str:
    if state.value is None or definition.kind == Kind.SHARE:
        return definition.describe(state)
    if definition.kind == Kind.ON_OFF:
        return ""
    people = f"{state.value:.0f}" if state.value else "–"
    return f"{people}/{state.households}" if state.households else people
