"""Running the checks over a study's data, in batches that can each be redone alone."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from curation.checks.counts import CHECKED_SERIES
from curation.checks.registry import Fault, Scope, faults_in
from curation.checks.subjects import Counts, Family, Member, RuleCase, Version
from curation.checks.tracker import Reading, TrackerCase, TrackerMapping
from curation.codebook import Codebook, DefinitionData
from curation.content import TimelineData
from curation.periods import Window, lies_outside
from curation.snapshot import RegionData, SeriesData

FINAL = "final"
ROUNDS = (FINAL, "first", "second", "third")


class Batch(NamedTuple):
    """The checks of one scope in one place. For relatives, `region` is their parent."""

    scope: Scope
    region: str
    npi: str = ""

    def __str__(self) -> str:
        return f"{self.scope}:{self.npi}:{self.region}"


class Located(NamedTuple):
    """A fault and where it is. `other_npi` is a second timeline that its message tells of."""

    fault: Fault
    region: str
    npi: str = ""
    round_kind: str = ""
    digest: str = ""
    other_npi: str = ""
    tracker: int | None = None

    @property
    def fingerprint(self) -> str:
        """The same for as long as the fault and the data behind it are."""
        fault = self.fault
        place = (fault.check, self.region, self.npi, fault.field, fault.start, fault.end)
        facts = (*place, fault.severity.value, fault.basis, self.digest)
        return _digest(facts)

    @property
    def likeness(self) -> str:
        """The same for faults that differ only in their region, as those of a national rule do."""
        return _digest((self.fault.check, self.npi, self.round_kind, self.fault.message))


class TrackerData(NamedTuple):
    """`readings` are by the tracker's region, then its indicator."""

    id: int
    name: str
    mapping: TrackerMapping
    region_names: Mapping[str, str]
    readings: Mapping[str, Mapping[str, Sequence[Reading]]]


@dataclass
class Material:
    """What the checks read. `rounds` and `superseded` are by region and NPI, then by kind.

    A round is superseded once a final timeline has been made from it.
    """

    window: Window
    codebook: Codebook
    regions: Mapping[str, RegionData]
    rounds: dict[tuple[str, str], dict[str, TimelineData]] = field(default_factory=dict)
    superseded: dict[tuple[str, str], dict[str, TimelineData]] = field(default_factory=dict)
    counts: dict[str, dict[str, SeriesData]] = field(default_factory=dict)
    trackers: Sequence[TrackerData] = ()

    def __post_init__(self) -> None:
        self._versions: dict[tuple[str, str], dict[str, Version]] = {}

    @cached_property
    def definitions(self) -> dict[str, DefinitionData]:
        return self.codebook.by_code

    @cached_property
    def children(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for region in self.regions.values():
            if region.parent and region.tracked:
                found[region.parent].append(region.code)
        return dict(found)

    @cached_property
    def expected_series(self) -> list[str]:
        """A tracked region lacks a series only if some other region has it."""
        return [n for n in CHECKED_SERIES if any(n in named for named in self.counts.values())]

    def versions(self, region: str, npi: str) -> dict[str, Version]:
        if (region, npi) not in self._versions:
            self._versions[region, npi] = {
                kind: Version(data, self.definitions[npi], self.window)
                for kind, data in self.rounds.get((region, npi), {}).items()
            }
        return self._versions[region, npi]

    def as_in(self, kind: str, region: str, npi: str) -> Version | None:
        """What a round of this kind is compared with: its like, or else the final timeline."""
        versions = self.versions(region, npi)
        return versions.get(kind) or versions.get(FINAL)

    def batches_reading(self, region: str, npi: str) -> set[Batch]:
        """The batches whose result can change with this timeline."""
        if not self.regions[region].tracked or npi not in self.definitions:
            return set()
        parents = [c for c in (self.regions[region].parent, region) if c and c in self.children]
        return {
            Batch(Scope.TIMELINE, region, npi),
            Batch(Scope.RULE, region),
            *([Batch(Scope.TRACKER, region, npi)] if self.trackers else []),
            *(Batch(Scope.RELATIVES, parent, npi) for parent in parents),
        }

    def count_batches(self) -> set[Batch]:
        return {Batch(Scope.COUNTS, region) for region in self.regions}

    def all_batches(self) -> set[Batch]:
        return self.count_batches().union(
            *(self.batches_reading(r, npi) for r in self.regions for npi in self.definitions)
        )

    def run(self, batch: Batch) -> Iterator[Located]:
        return RUNNERS[batch.scope](self, batch)


def counterpart(region: str, mapping: TrackerMapping, regions: Mapping[str, RegionData]) -> str:
    """The tracker's region that this one is compared with, if any."""
    code: str | None = region
    while code and code not in mapping.regions:
        code = regions[code].parent
    return mapping.regions[code] if code else ""


def _digest(facts: tuple[object, ...]) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:32]


def _timeline(material: Material, batch: Batch) -> Iterator[Located]:
    _, region, npi = batch
    definition, window = material.definitions[npi], material.window
    versions = material.versions(region, npi) or {"": Version(TimelineData(), definition, window)}
    for kind, version in versions.items():
        for fault in faults_in(Scope.TIMELINE, version):
            yield Located(fault, region, npi, kind, version.digest)
    # Rounds are compared inside the window only, so an entry that a slip put outside it can be
    # dropped from the final timeline with no conflict to show for it.
    kept = {(e.start, e.end) for version in versions.values() for e in version.data.entries}
    for kind, data in material.superseded.get((region, npi), {}).items():
        lost = [e for e in data.entries if lies_outside(e, window) and (e.start, e.end) not in kept]
        if lost:
            version = Version(TimelineData(entries=tuple(lost)), definition, window)
            for fault in faults_in(Scope.TIMELINE, version):
                if fault.check in ("outside_window", "day_month_swap", "wrong_year"):
                    yield Located(fault, region, npi, kind, data.digest)


def _rules(material: Material, batch: Batch) -> Iterator[Located]:
    region = batch.region
    for rule in material.codebook.rules:
        for kind in ROUNDS:
            when, then = (material.as_in(kind, region, npi) for npi in (rule.when, rule.then))
            npi, other = rule.when, rule.then
            if kind not in material.versions(region, npi):
                npi, other = other, npi
            if when and then and kind in material.versions(region, npi):
                for fault in faults_in(Scope.RULE, RuleCase(rule, when, then)):
                    yield Located(fault, region, npi, kind, other_npi=other)


def _relatives(material: Material, batch: Batch) -> Iterator[Located]:
    _, parent, npi = batch
    children = material.children[parent]
    for kind in ROUNDS:
        own = {c: version for c in children if (version := material.versions(c, npi).get(kind))}
        if not own:
            continue
        members = [version for c in children if (version := material.as_in(kind, c, npi))]
        family = Family(material.regions[parent].name, material.as_in(kind, parent, npi), members)
        for region, version in own.items():
            for fault in faults_in(Scope.RELATIVES, Member(version, family)):
                yield Located(fault, region, npi, kind, version.digest)


def _trackers(material: Material, batch: Batch) -> Iterator[Located]:
    _, region, npi = batch
    for tracker in material.trackers:
        theirs = counterpart(region, tracker.mapping, material.regions)
        for pairing in tracker.mapping.pairings:
            readings = tracker.readings.get(theirs, {}).get(pairing.indicator)
            if pairing.npi != npi or not readings:
                continue
            label = f"{tracker.name}’s {pairing.indicator} for {tracker.region_names[theirs]}"
            for kind, version in material.versions(region, npi).items():
                shortest = tracker.mapping.shortest_stretch
                case = TrackerCase(version, pairing, readings, label, shortest)
                for fault in faults_in(Scope.TRACKER, case):
                    yield Located(fault, region, npi, kind, version.digest, tracker=tracker.id)


def _counts(material: Material, batch: Batch) -> Iterator[Located]:
    region, window = batch.region, material.window
    for name in material.expected_series:
        series = material.counts.get(region, {}).get(name)
        if series or material.regions[region].tracked:
            values = series.on(window) if series else [None] * len(window)
            for fault in faults_in(Scope.COUNTS, Counts(name, values, window)):
                yield Located(fault, region)


RUNNERS = {
    Scope.TIMELINE: _timeline,
    Scope.RULE: _rules,
    Scope.RELATIVES: _relatives,
    Scope.TRACKER: _trackers,
    Scope.COUNTS: _counts,
}
