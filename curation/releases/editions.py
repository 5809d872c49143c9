"""A snapshot cut into an outline and one part per region, so that a page reads only its share."""

import zlib
from typing import Literal, Self

from curation.codebook import Codebook
from curation.content import Data, TimelineData, checksum_of
from curation.periods import Window
from curation.snapshot import RegionData, SeriesData, Snapshot, StudyData


class Outline(Data):
    """What concerns the whole study, and how much there is of the rest."""

    format: Literal[1]
    study: StudyData
    codebook: Codebook
    regions: int
    known_timelines: int
    entries: int
    series: tuple[str, ...]

    @classmethod
    def of(cls, snapshot: Snapshot) -> Self:
        timelines = [data for named in snapshot.timelines.values() for data in named.values()]
        return cls(
            format=1,
            study=snapshot.study,
            codebook=snapshot.codebook,
            regions=len(snapshot.tracked_regions),
            known_timelines=len(timelines),
            entries=sum(len(data.entries) for data in timelines),
            series=tuple(sorted({name for named in snapshot.counts.values() for name in named})),
        )

    @property
    def window(self) -> Window:
        return Window(self.study.start, self.study.end)

    @property
    def unknown_timelines(self) -> int:
        return self.regions * len(self.codebook.definitions) - self.known_timelines


class RegionPart(Data):
    region: RegionData
    timelines: dict[str, TimelineData]
    counts: dict[str, SeriesData]

    @property
    def checksum(self) -> str:
        return part_checksum(
            self.region,
            {npi: data.checksum for npi, data in self.timelines.items()},
            {name: series.checksum for name, series in self.counts.items()},
        )

    def pack(self) -> bytes:
        return zlib.compress(self.model_dump_json(exclude_defaults=True).encode(), 1)

    @classmethod
    def unpack(cls, stored: bytes) -> Self:
        return cls.model_validate_json(zlib.decompress(stored))


def part_checksum(region: RegionData, timelines: dict[str, str], counts: dict[str, str]) -> str:
    """Made from the checksums of its timelines and series, so the draft's needs no content."""
    return checksum_of([region.as_json(), timelines, counts])


def parts_of(snapshot: Snapshot) -> list[RegionPart]:
    return [
        RegionPart(
            region=region,
            timelines=snapshot.timelines.get(region.code, {}),
            counts=snapshot.counts.get(region.code, {}),
        )
        for region in snapshot.regions
    ]
