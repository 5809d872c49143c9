"""From files' claims to the timelines that a study would store."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from curation.importing.matching import Matching, match_places
from curation.importing.plans import Plan, first_mentions
from curation.importing.timelines import assemble
from curation.periods import Window
from curation.reading import limits
from curation.reading.claims import Claims, Place
from curation.reading.options import Options
from curation.reading.report import Report
from curation.reading.text import quoted
from curation.snapshot import RegionData
from curation.wording import counted, listed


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
