"""From the rows of a table of regions to the regions that a study would store."""

from collections.abc import Mapping, Sequence

from curation.importing.directory import Directory
from curation.importing.matching import match_places
from curation.importing.plans import Plan, first_mentions
from curation.periods import Window
from curation.reading import limits
from curation.reading.claims import RegionRow
from curation.reading.options import Options
from curation.reading.report import Report
from curation.reading.text import quoted
from curation.snapshot import RegionData


def plan_regions(
    rows: Sequence[RegionRow],
    regions: Mapping[str, RegionData],
    _window: Window,
    options: Options,
    report: Report,
) -> Plan:
    if len(rows) > limits.MOST_NEW_REGIONS:
        raise limits.TooLarge(f"An import can list {limits.MOST_NEW_REGIONS:,} regions at most.")
    if options.unknown_regions is None and not any(file.published for file in report.files):
        options = options.model_copy(update={"unknown_regions": "create"})
    may_add = options.unknown_regions == "create"
    sought = [row for row in rows if not (row.defines and (may_add or row.place.code in regions))]
    places = first_mentions((row.place, row.where) for row in sought)
    matching = match_places(places, regions.values(), options, report)
    planned = matching.regions
    listed_at: dict[tuple[str, str], RegionRow] = {}
    for row in rows:
        code = matching.codes.get(row.place) if row.place in places else row.place.code
        if code is None:
            continue
        first = listed_at.setdefault((row.where.rpartition(", ")[0], code), row)
        if first._replace(where="") != row._replace(where=""):
            report.refuse(f"{quoted(code)} is also listed at {first.where}.", row.where)
        known = planned.get(code) or regions.get(code) or RegionData(code=code, name=row.place.name)
        planned[code] = _updated(known, row)
    directory = Directory((dict(regions) | planned).values())
    for (_file, code), row in listed_at.items():
        if row.parent:
            parent = directory.find(row.parent) or row.parent
            planned[code] = planned[code].model_copy(update={"parent": parent})
            if parent not in regions and parent not in planned:
                planned[parent] = RegionData(code=parent, name=parent, tracked=False)
    return Plan(planned, matching.unmatched)


def _updated(region: RegionData, row: RegionRow) -> RegionData:
    is_renamed = row.defines and row.place.code == region.code != row.place.name
    aliases = [alias for alias in row.aliases if alias != region.code]
    return region.model_copy(
        update={
            "name": row.place.name if is_renamed else region.name,
            "population": region.population if row.population is None else row.population,
            "aliases": tuple(dict.fromkeys([*region.aliases, *aliases])),
            "covariates": region.covariates | dict(row.covariates),
            "tracked": region.tracked if row.tracked is None else row.tracked,
        }
    )
