"""A study's publishable content at one moment: what a release stores, and what recipes read."""

import gzip
import hashlib
import json
from datetime import date
from functools import cached_property
from typing import Literal, Self

from curation.codebook import Codebook
from curation.content import Data, TimelineData
from curation.periods import UNKNOWN, State, Window, daily_states


class StudyData(Data):
    slug: str
    name: str
    start: date
    end: date
    description: str = ""
    credit: str = ""
    simulated: bool = False


class RegionData(Data):
    """Only a tracked region has timelines; the others group regions or await sampling."""

    code: str
    name: str
    parent: str | None = None
    population: int | None = None
    aliases: tuple[str, ...] = ()
    covariates: dict[str, float | str] = {}
    tracked: bool = True


class SeriesData(Data):
    """Consecutive days from `start`. None is unknown."""

    start: date
    values: tuple[float | None, ...]

    def on(self, window: Window) -> list[float | None]:
        """The value on each day of the window."""
        days = window.slice(self.start, None)
        skipped = max(-window.index(self.start), 0)
        known = self.values[skipped : skipped + days.stop - days.start]
        return [*[None] * days.start, *known, *[None] * (days.stop - days.start - len(known))]


class Snapshot(Data):
    """`timelines` are by region then NPI, and `counts` by region then series.

    A timeline that is absent is unknown.
    """

    format: Literal[1]
    study: StudyData
    codebook: Codebook
    regions: tuple[RegionData, ...]
    timelines: dict[str, dict[str, TimelineData]]
    counts: dict[str, dict[str, SeriesData]]

    @property
    def window(self) -> Window:
        return Window(self.study.start, self.study.end)

    @property
    def tracked_regions(self) -> list[RegionData]:
        return [region for region in self.regions if region.tracked]

    @cached_property
    def regions_by_code(self) -> dict[str, RegionData]:
        return {region.code: region for region in self.regions}

    def country_of(self, code: str) -> str:
        """The region's topmost ancestor, or the region itself."""
        while parent := self.regions_by_code[code].parent:
            code = parent
        return code

    def timeline(self, region: str, npi: str) -> TimelineData | None:
        return self.timelines.get(region, {}).get(npi)

    def daily_states(self, region: str, npi: str) -> list[State]:
        timeline = self.timeline(region, npi)
        if timeline is None:
            return [UNKNOWN] * len(self.window)
        return daily_states(timeline.entries, self.window)

    def pack(self) -> tuple[bytes, str]:
        """The stored form, and the SHA-256 of the canonical JSON inside it."""
        canonical = json.dumps(self.as_json(), sort_keys=True, separators=(",", ":")).encode()
        return gzip.compress(canonical, 5, mtime=0), hashlib.sha256(canonical).hexdigest()

    @classmethod
    def unpack(cls, stored: bytes) -> Self:
        return cls.model_validate_json(gzip.decompress(stored))
