"""From files' observations to the daily series that a study would store."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

from curation.importing.directory import Directory
from curation.importing.matching import match_places
from curation.importing.plans import Plan, first_mentions
from curation.importing.series import as_series, differenced, summed
from curation.periods import Window
from curation.reading import limits
from curation.reading.claims import Observations, Place
from curation.reading.conventions import Quantity
from curation.reading.layouts.series import DAILY, quantity_of
from curation.reading.options import Options
from curation.reading.report import Report
from curation.snapshot import RegionData
from curation.wording import counted, listed

K = TypeVar("K", bound=Hashable)
Daily = dict[tuple[str, str], Observations]

# Daily counts go up and down, and running totals hardly ever fall.
FEWEST_TELLING_DAYS = 10
MOST_FALLS_IN_TOTALS = 0.2


def plan_counts(
    observations: Sequence[Observations],
    regions: Mapping[str, RegionData],
    window: Window,
    options: Options,
    report: Report,
) -> Plan:
    is_jhu = all(file.layout == "jhu" for file in report.files)
    summing = is_jhu if options.sum_into_parent is None else options.sum_into_parent
    own = list(_joined(observations, lambda o: (o.place, o.series, o.cumulative), report).values())
    sums, parts = _sums_in_file(own, report) if summing else ([], set())
    places = first_mentions((one.place, one.where) for one in [*own, *sums])
    matching = match_places(places, regions.values(), options, report, dispensable=parts)
    codes = matching.codes
    matched = [one for one in [*own, *sums] if one.place in codes]
    limits.require_few_daily_values(len(matched) * len(window))
    if summed_up := dict.fromkeys(one.place.name for one in sums if one.place in codes):
        report.warn(f"Added up from the rows of their parts: {listed(summed_up)}.")

    # Totals are joined before they are differenced, so that one file can continue another.
    whole = _joined(matched, lambda o: (codes[o.place], o.series, o.cumulative), report).values()
    _doubt_the_kind(list(whole), report)
    _doubt_fractions(list(whole), report)
    daily = _joined(
        _as_daily(list(whole), window, report), lambda o: (codes[o.place], o.series), report
    )
    if options.sum_into_parent:
        _add_sums_in_study(daily, Directory((dict(regions) | matching.regions).values()), report)

    plan = Plan(matching.regions, matching.unmatched)
    for name, one in daily.items():
        if series := as_series(one.values, window):
            plan.counts[name] = series
    if not report.problems:
        _report_what_is_left(plan, daily, regions, window, report)
    return plan


def _joined(
    observations: Sequence[Observations], identity: Callable[[Observations], K], report: Report
) -> dict[K, Observations]:
    """Those with one identity as one. They must agree on every day that both know."""
    groups: dict[K, list[Observations]] = defaultdict(list)
    for one in observations:
        groups[identity(one)].append(one)
    return {name: _as_one(group, report) for name, group in groups.items()}


def _as_one(group: Sequence[Observations], report: Report) -> Observations:
    values = dict(group[0].values)
    for position, one in enumerate(group[1:], 1):
        known = {day: value for day, value in one.values.items() if value is not None}
        if clashes := [day for day in known if values.get(day) not in (None, known[day])]:
            day = min(clashes)
            other = next(o for o in reversed(group[:position]) if o.values.get(day) is not None)
            report.refuse(
                f"Other {one.series} for {one.place.name} on {day} are at {other.where}.", one.where
            )
        values |= known
    return replace(group[0], values=values)


def _can_be_added(series: str) -> bool:
    return quantity_of(series) != Quantity.SMALL and series not in ("temperature", "humidity")


def _sums_in_file(own: list[Observations], report: Report) -> tuple[list[Observations], set[Place]]:
    """A sum for each parent that has no row of its own, and the places that go into the sums."""
    has_own = {(one.place, one.series) for one in own}
    families: dict[tuple[Place, str, bool], list[Observations]] = defaultdict(list)
    kept_apart = {}
    for one in own:
        parent = one.place.parent
        while parent and _can_be_added(one.series) and (parent, one.series) not in has_own:
            families[parent, one.series, one.cumulative].append(one)
            parent = parent.parent
        if parent and (parent, one.series) in has_own:
            kept_apart[parent.name] = True
    if kept_apart:
        report.warn(f"These have a row of their own, so no parts are added: {listed(kept_apart)}.")
    sums = [
        replace(family[0], place=parent, values=summed([one.values for one in family]))
        for (parent, _series, _cumulative), family in families.items()
    ]
    parts = {one.place for family in families.values() for one in family}
    has_sum = {one.place for one in sums}
    return sums, parts | {place for place in has_sum if place.parent in has_sum}


def _add_sums_in_study(daily: Daily, directory: Directory, report: Report) -> None:
    """Give a parent the sum of its children, from the smallest regions up."""
    children = defaultdict(list)
    for region in directory.regions.values():
        if region.parent:
            children[region.parent].append(region.code)
    names = sorted({series for _code, series in daily if _can_be_added(series)})
    for parent in sorted(children, key=lambda code: -len(directory.lineage(code))):
        for series in names:
            parts = [daily[code, series] for code in children[parent] if (code, series) in daily]
            if parts and (parent, series) not in daily:
                if absent := [code for code in children[parent] if (code, series) not in daily]:
                    report.warn(f"{parent} gets no sum of {series}, for want of {listed(absent)}.")
                else:
                    values = summed([part.values for part in parts])
                    daily[parent, series] = replace(parts[0], values=values)


def _doubt_the_kind(observations: Sequence[Observations], report: Report) -> None:
    steps: dict[tuple[str, bool], list[float]] = defaultdict(list)
    for one in observations:
        if one.series in DAILY:
            known = [value for _day, value in sorted(one.values.items()) if value is not None]
            steps[one.series, one.cumulative] += [b - a for a, b in pairwise(known) if a != b]
    for (series, cumulative), changes in steps.items():
        if len(changes) < FEWEST_TELLING_DAYS:
            continue
        falls = sum(change < 0 for change in changes) / len(changes)
        if cumulative and falls > MOST_FALLS_IN_TOTALS:
            report.warn(f"The {series} often fall. Are they daily (--daily), not running totals?")
        elif not cumulative and falls < MOST_FALLS_IN_TOTALS / 10:
            report.warn(f"The {series} hardly ever fall. Are they running totals (--cumulative)?")


def _doubt_fractions(observations: Sequence[Observations], report: Report) -> None:
    for one in observations:
        fractions = (value for value in one.values.values() if value and value % 1)
        if one.series in DAILY and (fraction := next(fractions, None)):
            report.warn(
                f"Some {one.series} are not whole numbers, such as {fraction:g}. "
                "Check the column (--map) and the decimal mark (--decimal).",
                one.where,
            )
            return


def _as_daily(
    observations: Sequence[Observations], window: Window, report: Report
) -> list[Observations]:
    daily, unbooked = [], 0
    for one in observations:
        values = differenced(one.values) if one.cumulative else one.values
        unbooked += sum(
            values[day] is None and total is not None and day in window
            for day, total in one.values.items()
        )
        daily.append(replace(one, values=values))
    if unbooked:
        report.warn(
            f"No total is given for the day before {counted(unbooked, 'running total')}, "
            "so the counts of those days are unknown."
        )
    return daily


def _report_what_is_left(
    plan: Plan, daily: Daily, regions: Mapping[str, RegionData], window: Window, report: Report
) -> None:
    if not plan.counts:
        report.refuse(f"No daily value falls in the window, {window.start} to {window.end}.")
        return
    if outside := sum(
        value is not None and day not in window
        for one in daily.values()
        for day, value in one.values.items()
    ):
        report.warn(f"Left out {counted(outside, 'value')} dated outside the study's window.")
    covered = {code for code, _series in plan.counts}
    if bare := [r.name for r in regions.values() if r.tracked and r.code not in covered]:
        report.warn(f"There are no values for {listed(bare)}.")
