"""From a grid to its conditions, for one base fit."""

from collections.abc import Collection, Iterator, Sequence
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np

from curation.errors import Refusal
from modelling.fits.plans import FitPlan
from modelling.sweeps.changes import resolved, shown
from modelling.sweeps.grids import MOST_CONDITIONS, Analysis, Axis, Grid, Kind, Source

FOLDS = 5
LONGEST_NAME = 160


class Option(NamedTuple):
    name: str
    changes: dict[str, Any]


class Variant(NamedTuple):
    """A condition as its grid asks for it. Values may still be relative to the base fit's."""

    analysis: str
    kind: Kind
    name: str
    changes: dict[str, Any]


def expand(grid: Grid, base: FitPlan, only: Collection[str] | None = None) -> list[Variant]:
    every = (
        Variant(analysis.name, analysis.kind, name[:LONGEST_NAME], analysis.changes | changes)
        for analysis in grid.analyses_for(base.info.name, only)
        for name, changes in _options(analysis, grid, base)
    )
    variants = list(islice(every, MOST_CONDITIONS + 1))
    if len(variants) > MOST_CONDITIONS:
        raise Refusal(
            f"A sweep may have {MOST_CONDITIONS} conditions, and this one has more. "
            "Run its analyses a few at a time."
        )
    return _named_apart(variants)


def _options(analysis: Analysis, grid: Grid, base: FitPlan) -> Iterator[Option]:
    if mix := analysis.mix:
        mixed = [a for a in grid.analyses_for(base.info.name) if a.name in mix.analyses]
        axes = [axis for other in mixed for axis in _axes(other, base) if axis]
        fixed = Option("", {path: v for other in mixed for path, v in other.changes.items()})
        random = np.random.default_rng(mix.seed)
        for number in range(1, mix.count + 1):
            drawn = [axis[random.integers(len(axis))] for axis in axes]
            yield Option(f"{analysis.name} {number}", _together([fixed, *drawn]).changes)
    elif analysis.crossed:
        yield from map(_together, product(*_axes(analysis, base)))
    else:
        for axis in _axes(analysis, base):
            yield from axis


def _axes(analysis: Analysis, base: FitPlan) -> list[list[Option]]:
    """The conditions that are written out count as one axis."""
    written = [Option(condition.name, condition.changes) for condition in analysis.conditions]
    return [written] * bool(written) + [_along(axis, base) for axis in analysis.vary]


def _along(axis: Axis, base: FitPlan) -> list[Option]:
    if axis.each:
        values = _source(axis.each, base, axis.count or 0)[: axis.count]
    else:
        values = [(_in_words(base, axis.path, value), value) for value in axis.values]
    label = axis.label or f"{axis.path.partition('.')[2]} = {{}}"
    label = label if "{}" in label else f"{label} {{}}"
    return [Option(label.replace("{}", words), {axis.path: value}) for words, value in values]


def _in_words(base: FitPlan, path: str, value: Any) -> str:
    try:
        return shown(resolved(base, path, value) if isinstance(value, dict) else value)
    except Refusal:  # Planning the condition gives the reason.
        return shown(value)


def _source(each: Source, base: FitPlan, count: int) -> list[tuple[str, Any]]:
    """The values that a source gives, each after the words for it."""
    recipe, matrix = base.recipe, base.outcome.matrix
    regions = {unit.region.code: unit.region.name for unit in base.outcome.units.values()}
    match each:
        case "feature":
            # Those that vary most come first, since they are the likeliest to confound others.
            names = sorted(matrix.features, key=lambda name: -np.var(matrix.column(name)))
            return [(f"“{recipe.labels[name]}”", name) for name in names]
        case "optional_feature":
            spare = [f.name for f in recipe.features if f not in recipe.active_features]
            return [(f"“{recipe.labels[name]}”", name) for name in spare]
        case "region":
            return [(name, code) for code, name in regions.items()]
        case "fold":
            shuffled = np.random.default_rng(0).permutation(list(regions)).tolist()
            folds = [sorted(shuffled[first::FOLDS]) for first in range(FOLDS)]
            return [(str(number), fold) for number, fold in enumerate(folds, 1) if fold]
        case "wave" | "group":
            column = matrix.column(each)
            return [(f"{n:.0f}", int(n)) for n in np.unique(column[~np.isnan(column)])]
        case "seed":
            return [(str(seed), seed) for seed in range(1, count + 1)]


def _together(options: Sequence[Option]) -> Option:
    changes = {path: value for option in options for path, value in option.changes.items()}
    return Option(", ".join(option.name for option in options), changes)


def _named_apart(variants: list[Variant]) -> list[Variant]:
    named: dict[str, Variant] = {}
    for variant in variants:
        name, copy = variant.name, 1
        while name in named:
            copy += 1
            name = f"{variant.name} ({copy})"
        named[name] = variant._replace(name=name)
    return list(named.values())
