"""Features and groups for any codebook, from the limits and levels that a study uses."""

from collections import Counter
from collections.abc import Iterable

from curation.codebook import Codebook, DefinitionData, Kind
from curation.content import TimelineData
from curation.periods import Window
from modelling.recipes.schema import (
    PLACEBO,
    RESERVED_NAMES,
    VACCINATION,
    Condition,
    Feature,
    Group,
    Layout,
    Question,
)

MOST_LIMITS = 4
ALL = "all"


def derived_features(
    codebook: Codebook,
    window: Window,
    timelines: Iterable[tuple[str, TimelineData]],
    layout: Layout,
) -> tuple[list[Feature], list[Group]]:
    """`timelines` come with their NPI's code.

    An NPI with tiers gets a group of its own name: the effect of its strictest tier.
    """
    days_in_force: dict[str, Counter[float]] = {code: Counter() for code in codebook.by_code}
    for npi, timeline in timelines:
        for entry in timeline.entries:
            span = window.slice(entry.start, entry.end)
            if entry.value and span.stop > span.start:
                days_in_force[npi][entry.value] += span.stop - span.start

    taken = {*RESERVED_NAMES, ALL, PLACEBO}
    if layout == Layout.VACCINATION:
        taken.add(VACCINATION)
    features, groups = [], []
    for definition in codebook.definitions:
        conditions = _conditions(definition, days_in_force[definition.code], layout)
        tiers = [_feature(definition, condition, taken) for condition in conditions]
        features += tiers
        if len(tiers) > 1:
            names = tuple(tier.name for tier in tiers)
            title = f"{definition.name}, at its strictest"
            groups.append(Group(name=_claim(definition.code, taken), title=title, features=names))
    if features:
        groups.append(Group(name=ALL, title="All NPIs", features=tuple(f.name for f in features)))
    return features, groups


def _conditions(
    definition: DefinitionData, days: Counter[float], layout: Layout
) -> list[Condition]:
    """From the mildest to the strictest."""
    npi = definition.code
    if definition.kind == Kind.SHARE or (definition.kind == Kind.LEVEL and layout.is_of_growth):
        return [Condition(npi=npi, test=Question.INTENSITY)]
    if definition.kind == Kind.ON_OFF or not days:
        return [Condition(npi=npi)]
    if definition.kind == Kind.LEVEL:
        return [Condition(npi=npi, test=Question.AT_LEAST, value=level) for level in sorted(days)]
    # The loosest limit always has a tier, so that no day under a limit counts as free of one.
    loosest = max(days)
    commonest = sorted(days.keys() - {loosest}, key=lambda limit: (-days[limit], limit))
    limits = sorted([loosest, *commonest[: MOST_LIMITS - 1]], reverse=True)
    return [Condition(npi=npi, test=Question.AT_MOST, value=limit) for limit in limits]


def _feature(definition: DefinitionData, condition: Condition, taken: set[str]) -> Feature:
    name, title, value = definition.code, definition.name, condition.value
    if condition.test == Question.AT_MOST:
        name, title = f"{name}_max_{value:.0f}", f"{title}: at most {value:,.0f}"
    elif condition.test == Question.AT_LEAST:
        level = int(value or 0)
        is_highest = level == len(definition.levels) - 1
        name = f"{name}_min_{level}"
        title = f"{title}: {definition.levels[level]}{'' if is_highest else ' or above'}"
    return Feature(name=_claim(name, taken), title=title, when=(condition,))


def _claim(name: str, taken: set[str]) -> str:
    while name in taken or name.startswith("control_"):
        name = f"npi_{name}"
    taken.add(name)
    return name
