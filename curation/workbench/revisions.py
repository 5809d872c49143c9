"""A record of a timeline's history, read back as the versions before and after it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from curation.charts import Lane, Mark, TimelineChart
from curation.comparison import differences
from curation.content import TimelineData
from curation.models import Change, RoundKind, Timeline


@dataclass
class Revision:
    """`standing` is what each submitted round says now, by its kind."""

    change: Change
    timeline: Timeline
    standing: Mapping[str, TimelineData]

    @cached_property
    def before(self) -> TimelineData | None:
        return self._version(self.change.before)

    @cached_property
    def after(self) -> TimelineData | None:
        return self._version(self.change.after)

    @property
    def is_current(self) -> bool:
        return self.after is not None and self.after == self.standing.get(self.change.round_kind)

    @property
    def is_restorable(self) -> bool:
        kind = self.change.round_kind
        writable = kind == RoundKind.FINAL or kind in self.standing
        return writable and self.after is not None and not self.is_current

    def chart(self) -> TimelineChart | None:
        return self._compare({"Before": self.before, "After": self.after})

    def chart_of_restoring(self) -> TimelineChart | None:
        now = self.standing.get(self.change.round_kind)
        return self._compare({"Now": now, "Once restored": self.after})

    def _version(self, stored: Any) -> TimelineData | None:
        if not self.change.round_kind or stored is None:
            return None
        data = TimelineData.model_validate(stored)
        return None if data.is_blank else data

    def _compare(self, versions: Mapping[str, TimelineData | None]) -> TimelineChart | None:
        window, definition = self.timeline.study.window, self.timeline.definition.data
        known = {label: data.entries for label, data in versions.items() if data is not None}
        if not known:
            return None
        lanes = [Lane(label, definition, e, self.change.round_kind) for label, e in known.items()]
        sides = list(known.values())
        marks = [Mark(d.start, d.end) for d in differences(sides[0], sides[-1], window)]
        return TimelineChart(window, lanes, marks=marks)
