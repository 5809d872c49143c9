"""What an import would store, worked out without the database."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from curation.content import TimelineData
from curation.importing.directory import Directory
from curation.importing.matching import Matching, Unmatched, match_places
from curation.importing.timelines import assemble
from curation.periods import Window
from curation.reading import limits
from curation.reading.claims import Claims, Place, RegionRow
from curation.reading.options import Options
from curation.reading.report import Report
from curation.reading.text import quoted
from curation.snapshot import RegionData, SeriesData
from curation.wording import counted, listed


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


def plan_entries(
    claims: Sequence[Claims],
    regions: Mapping[str, RegionData],
    window: Window,
    options: Options,
    report: Report,
) -> Plan:
    places = first_mentions((claim.place, claim.where) for claim in claims)
    matching = match_places(places, regions.values(), options, report)
    plan = Plan(matching.regions, matching.unmatched)
    untracked = {code for code, region in regions.items() if not region.tracked}
    _leave_out_untracked(untracked, matching, places, options, report)
    grouped: dict[tuple[str, str], list[Claims]] = defaultdict(list)
    for claim in claims:
        if code := matching.codes.get(claim.place):
            grouped[code, claim.npi].append(claim)
    limits.require_few_daily_values(sum(bool(g[0].days) for g in grouped.values()) * len(window))
    blank = []
    for (code, npi), group in grouped.items():
        if timeline := assemble(group, window, options, report):
            plan.timelines[code, npi] = timeline
        else:
            blank.append(f"{npi} in {code}")
    if blank and not report.problems:
        report.warn(
            f"{counted(len(blank), 'timeline')} left blank, which is not the same as never in "
            f"force, so nothing is stored for: {listed(blank, 5)}."
        )
    if not plan.timelines and not report.problems:
        report.refuse(f"There is nothing to import from {window.start} to {window.end}.")
    return plan


def _leave_out_untracked(
    untracked: set[str],
    matching: Matching,
    places: Mapping[Place, str],
    options: Options,
    report: Report,
) -> None:
    may_skip = options.unknown_regions == "skip" or all(file.published for file in report.files)
    for place, code in list(matching.codes.items()):
        if code in untracked:
            del matching.codes[place]
            message = f"{quoted(place.name)} is not tracked, so it has no timelines."
            if may_skip:
                report.warn(f"{message} It was left out.", places[place])
            else:
                remedy = "Track it, or leave it out (--skip-unknown-regions)."
                report.refuse(f"{message} {remedy}", places[place])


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
