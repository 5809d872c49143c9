"""What an import would store, worked out without the database."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from curation.content import TimelineData
from curation.importing.matching import Unmatched
from curation.reading.claims import Place
from curation.snapshot import RegionData, SeriesData


@dataclass
class Plan:
    """Regions by code, timelines by region and NPI, and counts by region and series."""

    regions: dict[str, RegionData]
    unmatched: list[Unmatched]
    timelines: dict[tuple[str, str], TimelineData] = field(default_factory=dict)
    counts: dict[tuple[str, str], SeriesData] = field(default_factory=dict)


def first_mentions(mentions: Iterable[tuple[Place, str]]) -> dict[Place, str]:
    places: dict[Place, str] = {}
    for place, where in mentions:
        places.setdefault(place, where)
    return places
