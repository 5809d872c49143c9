"""Plant errors at random in the second-wave study, one at a time, and count those the checks catch.

    python -m benchmarks.planted_errors FOLDER [--trials N] [--seed N]

Where an error goes is drawn without regard to whether a check could see it. It counts as caught
if some check then has more findings around that timeline or series than it had before.
"""

import argparse
import os
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import django

from curation.checks import Scope
from curation.checks.dates import swapped
from curation.checks.study import FINAL, Batch, Material
from curation.codebook import DefinitionData, Kind
from curation.content import EntryData, Evidence, TimelineData
from curation.periods import DAY, Window, daily_states
from curation.snapshot import Snapshot


class Site(NamedTuple):
    """An entry drawn at random, with its first and last day in the window."""

    entry: EntryData
    first: date
    last: date
    definition: DefinitionData
    random: Random

    def changed(self, **fields: Any) -> list[EntryData]:
        return [self.entry.model_copy(update=fields)]

    def with_date(self, slip: Callable[[date], date | None]) -> list[EntryData] | None:
        name = self.random.choice(["start", "end"])
        typed = slip(day) if (day := getattr(self.entry, name)) else None
        return self.changed(**{name: typed}) if typed else None

    def with_citations(self, **fields: str) -> list[EntryData] | None:
        cited = [c.model_copy(update=fields) for c in self.entry.start_evidence.citations]
        return self.changed(start_evidence=Evidence(citations=tuple(cited))) if cited else None

    def split(self, lag: int) -> list[EntryData] | None:
        """The second half starts `lag` days after the first one ends."""
        if (self.last - self.first).days < 4:
            return None
        cut = self.first + self.random.randint(1, (self.last - self.first).days - 2) * DAY
        return self.changed(end=cut) + self.changed(start=cut + lag * DAY)

    def either_way(self, least: int, most: int) -> int:
        return self.random.choice([-1, 1]) * self.random.randint(least, most)


# Each gives what the entry becomes, or None if this entry cannot have such an error.
ENTRY_ERRORS: dict[str, Callable[[Site], list[EntryData] | None]] = {
    "Start and end exchanged": lambda s: (
        s.changed(start=s.entry.end, end=s.entry.start) if s.entry.start and s.entry.end else None
    ),
    "Two periods share a day": lambda s: s.split(0),
    "One-day gap": lambda s: s.split(2),
    "Cut short to three days or less": lambda s: (
        s.changed(start=s.first, end=s.first + s.random.randint(0, 2) * DAY)
        if (s.last - s.first).days > 2
        else None
    ),
    "Moved years outside the window": lambda s: s.changed(
        start=s.first + 1461 * DAY, end=s.last + 1461 * DAY
    ),
    "Year off by one": lambda s: s.with_date(lambda d: d.replace(year=d.year + s.either_way(1, 1))),
    "Day and month swapped": lambda s: s.with_date(swapped),
    "Value out of range": lambda s: s.changed(value=(s.entry.value or 0) + 10.5),
    "Household limit above the people limit": lambda s: (
        s.changed(households=int(s.entry.value) + s.random.randint(1, 10))
        if s.definition.kind == Kind.LIMIT and s.entry.value
        else None
    ),
    "Source removed": lambda s: s.with_citations(url="", archived_url="", title=""),
    "Quote removed": lambda s: s.with_citations(quote=""),
    "Address malformed": lambda s: s.with_citations(
        url=s.random.choice(["htp://gov.example/a", "gov.example/a", "https://gov example/a"])
    ),
    "Placeholder for a quote": lambda s: s.with_citations(
        quote=s.random.choice(["TEST", "todo", "xxx", "???"])
    ),
    "Entry left out": lambda _: [],
    "Night clubs open while other businesses are closed": lambda s: (
        [] if s.definition.code == "night_clubs" and s.entry.end is None else None
    ),
    "Date off by 2 to 6 weeks": lambda s: s.with_date(lambda d: d + s.either_way(14, 42) * DAY),
    "Date off by 1 to 7 days": lambda s: s.with_date(lambda d: d + s.either_way(1, 7) * DAY),
    "Another limit on people": lambda s: (
        s.changed(value=2 * s.entry.value)
        if s.definition.kind == Kind.LIMIT and s.entry.value
        else None
    ),
}
# Each gives what a timeline becomes. None is no timeline at all.
TIMELINE_ERRORS: dict[str, Callable[[TimelineData], TimelineData | None]] = {
    "Timeline not researched": lambda _: None,
    "Timeline wrongly never in force": lambda data: TimelineData(
        never_in_force=True, evidence=data.entries[0].start_evidence
    ),
}
# Each gives what a day's cases become, from those of the fortnight up to it.
COUNT_ERRORS: dict[str, Callable[[list[float]], float | None]] = {
    "Negative count": lambda days: -days[-1] - 1,
    "Missing count": lambda _: None,
    "A fortnight's cases booked again on one day": sum,
}
KINDS = [*ENTRY_ERRORS, *TIMELINE_ERRORS, *COUNT_ERRORS]


def material_of(snapshot: Snapshot) -> Material:
    rounds = {
        (region, npi): {FINAL: data}
        for region, named in snapshot.timelines.items()
        for npi, data in named.items()
    }
    regions = snapshot.regions_by_code
    return Material(snapshot.window, snapshot.codebook, regions, rounds, counts=snapshot.counts)


def share_caught(study: Material, kind: str, trials: int, seed: int) -> float:
    random = Random(f"{seed} {kind}")
    plant = _plant_in_counts if kind in COUNT_ERRORS else _plant_in_timeline
    caught = 0
    for _ in range(trials):
        faulty, batches = plant(study, kind, random)
        caught += bool(_tally(faulty, batches) - _tally(study, batches))
    return caught / trials


def _plant_in_timeline(study: Material, kind: str, random: Random) -> tuple[Material, set[Batch]]:
    window = study.window
    sites = [(key, e) for key, kinds in sorted(study.rounds.items()) for e in kinds[FINAL].entries]
    while True:
        key, entry = random.choice(sites)
        data = study.rounds[key][FINAL]
        if kind in TIMELINE_ERRORS:
            faulty = TIMELINE_ERRORS[kind](data)
            break
        first = max(entry.start or date.min, window.start)
        last = min(entry.end or date.max, window.end)
        planted = ENTRY_ERRORS[kind](Site(entry, first, last, study.definitions[key[1]], random))
        if planted is None:
            continue
        entries = (*(other for other in data.entries if other is not entry), *planted)
        faulty = TimelineData(
            entries=entries,
            never_in_force=not entries,
            evidence=data.evidence if entries else entry.start_evidence,
        ).in_order()
        if _is_an_error(data, faulty, window):
            break
    rounds = study.rounds | {key: {FINAL: faulty} if faulty else {}}
    return replace(study, rounds=rounds), study.batches_reading(*key)


def _is_an_error(data: TimelineData, faulty: TimelineData, window: Window) -> bool:
    """Moving a date that stays outside the window, say, changes nothing that is exported."""
    if len(data.entries) < len(faulty.entries):
        return True
    if daily_states(data.entries, window) != daily_states(faulty.entries, window):
        return True
    pairs = zip(data.entries, faulty.entries, strict=False)
    return len(data.entries) == len(faulty.entries) and any(
        one.start_evidence.citations != other.start_evidence.citations for one, other in pairs
    )


def _plant_in_counts(study: Material, kind: str, random: Random) -> tuple[Material, set[Batch]]:
    region = random.choice(sorted(study.counts))
    series = study.counts[region]["cases"]
    values = list(series.values)
    day = random.randrange(13, len(values))
    values[day] = COUNT_ERRORS[kind]([value or 0 for value in values[day - 13 : day + 1]])
    counts = study.counts[region] | {"cases": series.model_copy(update={"values": tuple(values)})}
    return replace(study, counts=study.counts | {region: counts}), {Batch(Scope.COUNTS, region)}


def _tally(study: Material, batches: Iterable[Batch]) -> Counter[str]:
    return Counter(found.fault.check for batch in batches for found in study.run(batch))


def main() -> None:
    parser = argparse.ArgumentParser(description="Count the planted errors that the checks catch.")
    parser.add_argument("folder", type=Path, help="holds Sharma et al.'s published files")
    parser.add_argument("--trials", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "npidb.settings")
    django.setup()
    from curation.loaders.catalogue import read_published

    study = material_of(read_published("sharma", options.folder).snapshot())
    print("| Error planted | Caught |\n|---|---|")
    for kind in KINDS:
        print(f"| {kind} | {share_caught(study, kind, options.trials, options.seed):.0%} |")


if __name__ == "__main__":
    main()
