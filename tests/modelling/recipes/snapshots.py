"""Small snapshots and recipes, written briefly."""

from datetime import date, timedelta
from functools import cache

from curation.codebook import validated_codebook
from curation.content import EntryData, TimelineData
from curation.loaders.catalogue import read_published
from curation.snapshot import Snapshot
from modelling.recipes.engine import build_matrix
from modelling.recipes.schema import Recipe

START = date(2021, 3, 1)
CODEBOOK = validated_codebook(
    {
        "definitions": [
            {"code": "curfew", "name": "Curfew"},
            {"code": "limit", "name": "Gatherings", "kind": "limit"},
            {"code": "masks", "name": "Masks", "kind": "level", "levels": list("01234")},
            {"code": "schools", "name": "Schools", "kind": "share"},
        ]
    }
)
CURFEW = Recipe(name="test", features=[{"name": "curfew", "when": [{"npi": "curfew"}]}])


def day(index):
    return START + timedelta(days=index)


def by_day(values):
    """A timeline with these daily values; a pair is people and households."""
    entries = []
    for index, state in enumerate(values):
        value, households = state if isinstance(state, tuple) else (state, None)
        if value != 0 or households:
            entries.append(
                EntryData(start=day(index), end=day(index), value=value, households=households)
            )
    return TimelineData(entries=entries, never_in_force=not entries)


def snapshot_of(regions, days=None, codebook=CODEBOOK):
    """`regions` gives each code its fields, and the daily values of its NPIs and series."""
    described, timelines, counts = {}, {}, {}
    for code, given in regions.items():
        daily = {name: values for name, values in given.items() if isinstance(values, list)}
        described[code] = {"code": code, "name": code} | {k: given[k] for k in given.keys() - daily}
        if parent := given.get("parent"):
            described.setdefault(parent, {"code": parent, "name": parent, "tracked": False})
        for name, values in daily.items():
            days = days or len(values)
            if name in codebook.by_code:
                timelines.setdefault(code, {})[name] = by_day(values)
            else:
                counts.setdefault(code, {})[name] = {"start": START, "values": values}
    return Snapshot(
        format=1,
        study={"slug": "s", "name": "S", "start": START, "end": day(days - 1)},
        codebook=codebook,
        regions=list(described.values()),
        timelines=timelines,
        counts=counts,
    )


def table_of(regions, changes=None, days=None):
    return build_matrix(snapshot_of(regions, days), CURFEW.changed(changes or {})).table


def values(column):
    """With None for a blank."""
    return [None if value != value else value for value in column]


@cache
def published(name, reference_data):
    return read_published(name, reference_data / "data").snapshot()
