"""A first mapping between a study and a tracker, for a reviewer to correct."""

import tomllib
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from curation.checks.tracker import Pairing, TrackerMapping
from curation.codebook import Codebook, DefinitionData
from curation.snapshot import RegionData

PRESET = Path(__file__).with_name("oxcgrt.toml")


def suggested_mapping(
    codebook: Codebook,
    regions: Iterable[RegionData],
    tracker_regions: Mapping[str, str],
    indicators: Collection[str],
) -> TrackerMapping:
    """Regions pair by code, name or alias. NPIs pair with their namesakes, or by the preset."""
    theirs = {name.casefold(): code for code, name in tracker_regions.items()}
    theirs |= {code.casefold(): code for code in tracker_regions}
    matches = {
        region.code: theirs[spelling.casefold()]
        for region in regions
        for spelling in (*region.aliases, region.code, region.name)
        if spelling.casefold() in theirs
    }
    preset = tomllib.loads(PRESET.read_text(encoding="utf-8"))
    pairings = []
    for definition in codebook.definitions:
        pairings += _with_namesake(definition, indicators) or [
            Pairing(**pairing)
            for pairing in preset[definition.kind]
            if pairing["npi"] == definition.code and pairing["indicator"] in indicators
        ]
    return TrackerMapping(regions=matches, pairings=tuple(pairings))


def _with_namesake(definition: DefinitionData, indicators: Collection[str]) -> list[Pairing]:
    names = {name.casefold() for name in (definition.code, definition.name, *definition.aliases)}
    return [
        Pairing(npi=definition.code, threshold=level, indicator=indicator, level=level or 1)
        for indicator in indicators
        if indicator.casefold() in names
        for level in range(1, len(definition.levels)) or [None]
    ]
