"""Which days and regions a recipe covers."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np

from curation.errors import Refusal
from curation.periods import Window
from curation.snapshot import RegionData, Snapshot
from modelling.inference.problems import listed
from modelling.recipes.options import RegionOptions, WindowOptions


@dataclass(frozen=True)
class Unit:
    """A region of the matrix, and the regions whose timelines make it: itself, or its children.

    `label` is the region's code, with a suffix where resampling drew it again.
    """

    label: str
    region: RegionData
    members: tuple[RegionData, ...]

    @property
    def name(self) -> str:
        return self.region.name + self.label.removeprefix(self.region.code)

    @property
    def is_rolled_up(self) -> bool:
        return self.members != (self.region,)

    @property
    def population(self) -> int | None:
        populations = [member.population or 0 for member in self.members]
        return self.region.population or (sum(populations) if all(populations) else None)


def window_of(study: Window, options: WindowOptions) -> Window:
    asked = study.slice(options.start, options.end)
    first, last = asked.start + options.start_later, asked.stop - 1 - options.end_earlier
    if first > last:
        raise Refusal(
            f"The recipe's window leaves none of the study's days, {study.start} to {study.end}."
        )
    return Window(study.day(first), study.day(last))


def lineage(snapshot: Snapshot, region: RegionData) -> list[str]:
    """The region's code, then its ancestors'."""
    codes = [region.code]
    while parent := snapshot.regions_by_code[codes[-1]].parent:
        codes.append(parent)
    return codes


def require_known(named: Iterable[str], codes: Collection[str]) -> None:
    for code in named:
        if code not in codes:
            close = get_close_matches(code, codes, n=1)
            hint = f" Did you mean “{close[0]}”?" if close else ""
            raise Refusal(f"The recipe names the region “{code}”, which the study lacks.{hint}")


def codes_within(snapshot: Snapshot, named: tuple[str, ...]) -> set[str]:
    """These regions and all below them."""
    require_known(named, snapshot.regions_by_code)
    wanted = set(named)
    return {r.code for r in snapshot.regions if not wanted.isdisjoint(lineage(snapshot, r))}


def units_of(snapshot: Snapshot, options: RegionOptions) -> list[Unit]:
    """In order of code."""
    kept = codes_within(snapshot, options.only) if options.only else set(snapshot.regions_by_code)
    kept -= codes_within(snapshot, options.leave_out)
    regions = [region for region in snapshot.tracked_regions if region.code in kept]
    if options.roll_up == "none":
        units = [Unit(region.code, region, (region,)) for region in regions]
    else:
        units = _rolled_up(snapshot, regions)
    return sorted(units, key=lambda unit: unit.label)


def resampled(units: list[Unit], seed: int) -> list[Unit]:
    """As many units, drawn with replacement."""
    draws = Counter(np.random.default_rng(seed).integers(len(units), size=len(units)).tolist())
    return [
        replace(unit, label=f"{unit.label} #{copy + 1}") if copy else unit
        for index, unit in enumerate(units)
        for copy in range(draws[index])
    ]


def _rolled_up(snapshot: Snapshot, regions: list[RegionData]) -> list[Unit]:
    """A parent's own timelines give way to its children's. A region with neither stays itself."""
    parents = {region.parent for region in regions}
    families: dict[str, list[RegionData]] = defaultdict(list)
    for region in regions:
        if region.code not in parents:
            families[region.parent or region.code].append(region)
    children = [region for family in families.values() for region in family if region.parent]
    if unweighted := [region.code for region in children if not region.population]:
        raise Refusal(f"Rolling up needs a population for {listed(unweighted)}.")
    return [
        Unit(code, snapshot.regions_by_code[code], tuple(family))
        for code, family in families.items()
    ]
