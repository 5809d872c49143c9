"""The difference between two editions of a study, in sentences."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from curation.charts import Lane, TimelineChart
from curation.codebook import DefinitionData
from curation.content import Data, TimelineData
from curation.periods import DAY, Window, daily_states
from curation.releases.editions import Outline, RegionPart
from curation.snapshot import RegionData, SeriesData
from curation.wording import counted, days_in_words

LONGEST_VALUE_SHOWN = 60


class TimelineChange(NamedTuple):
    """`chart` draws both versions, where both are known and their days differ."""

    definition: DefinitionData
    sentences: list[str]
    chart: TimelineChart | None = None


class RegionChange(NamedTuple):
    region: RegionData
    sentences: list[str]
    timelines: list[TimelineChange]


def outline_changes(before: Outline, after: Outline) -> list[str]:
    sentences = list(_field_changes("The study’s", before.study, after.study))
    old, new = before.codebook.by_code, after.codebook.by_code
    for code, definition in (old | new).items():
        if code in old and code in new:
            sentences += _field_changes(f"{code}: the", old[code], new[code])
        else:
            sentences.append(f"The NPI “{definition.name}” was {_added_or_removed(code in new)}.")
    if [code for code in old if code in new] != [code for code in new if code in old]:
        sentences.append("The NPIs were put in another order.")
    old_rules, new_rules = before.codebook.rules, after.codebook.rules
    sentences += [
        f"The rule that {rule.when} implies {rule.then} ({rule.severity}) was "
        f"{_added_or_removed(rule in new_rules)}."
        for rule in (*old_rules, *new_rules)
        if (rule in old_rules) != (rule in new_rules)
    ]
    return sentences


def region_change(
    before: RegionPart | None, after: RegionPart | None, old: Outline, new: Outline
) -> RegionChange:
    if before is None or after is None:
        part = after or before
        assert part
        sentence = (
            f"The region was {_added_or_removed(after is not None)}, "
            f"with {len(part.timelines)} of its timelines known."
        )
        return RegionChange(part.region, [sentence], [])
    window = Window(min(old.study.start, new.study.start), max(old.study.end, new.study.end))
    return RegionChange(
        after.region,
        [
            *_field_changes("The", before.region, after.region),
            *_count_changes(before.counts, after.counts),
        ],
        [
            _timeline_change(before.timelines.get(code), after.timelines.get(code), npi, window)
            for code, npi in (old.codebook.by_code | new.codebook.by_code).items()
            if before.timelines.get(code) != after.timelines.get(code)
        ],
    )


def _timeline_change(
    before: TimelineData | None,
    after: TimelineData | None,
    definition: DefinitionData,
    window: Window,
) -> TimelineChange:
    if before is None or after is None:
        return TimelineChange(definition, ["Now unknown." if after is None else "Now known."])
    pairs = zip(
        daily_states(before.entries, window), daily_states(after.entries, window), strict=True
    )
    sentences, first = [], window.start
    for (was, now), days in groupby(pairs):
        stretch = Window(first, first + (len(list(days)) - 1) * DAY)
        first = stretch.end + DAY
        if was != now:
            sentences.append(
                f"Now {definition.describe(now)} {days_in_words(stretch)} "
                f"(was {definition.describe(was)})."
            )
    if sentences:
        lanes = [
            Lane("Before", definition, before.entries, "other"),
            Lane("After", definition, after.entries),
        ]
        return TimelineChange(definition, sentences, TimelineChart(window, lanes))
    what = "evidence or notes" if before.digest == after.digest else "entries"
    return TimelineChange(definition, [f"The {what} changed; every day has the same value."])


def _count_changes(
    before: Mapping[str, SeriesData], after: Mapping[str, SeriesData]
) -> Iterator[str]:
    for name in sorted({*before, *after}):
        if before.get(name) == after.get(name):
            continue
        old, new = _by_day(before.get(name)), _by_day(after.get(name))
        tallies = {
            "added": len(new.keys() - old.keys()),
            "revised": sum(old[day] != new[day] for day in old.keys() & new.keys()),
            "removed": len(old.keys() - new.keys()),
        }
        parts = [f"{counted(n, 'day')} {what}" for what, n in tallies.items() if n]
        yield f"Counts of {name}: {', '.join(parts)}."


def _by_day(series: SeriesData | None) -> dict[int, float]:
    days = enumerate(series.values, series.start.toordinal()) if series else ()
    return {day: value for day, value in days if value is not None}


def _field_changes(whose: str, before: Data, after: Data) -> Iterator[str]:
    old, new = before.model_dump(mode="json"), after.model_dump(mode="json")
    for field in (field for field in new if old[field] != new[field]):
        was, now = _shown(old[field]), _shown(new[field])
        detail = f" from {was} to {now}" if max(len(was), len(now)) <= LONGEST_VALUE_SHOWN else ""
        yield f"{whose} {field} changed{detail}."


def _shown(value: object) -> str:
    if value in (None, "", [], {}):
        return "nothing"
    if isinstance(value, dict):
        value = [f"{key} {item}" for key, item in value.items()]
    return f"“{', '.join(value) if isinstance(value, list) else value}”"


def _added_or_removed(present: bool) -> str:
    return "added" if present else "removed"
