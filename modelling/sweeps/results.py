"""How far the conditions of a sweep move each effect."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np

from modelling.inference.results import Effect
from modelling.models.fits import NOT_CONVERGED, SIMULATED, Fit
from modelling.models.sweeps import Condition, Sweep
from modelling.sweeps.grids import Kind

# Brauner et al.'s classes, by the median's per cent reduction.
LARGEST_SMALL, LARGEST_MODERATE = 17.5, 35


class Finished(NamedTuple):
    """A condition whose fit has results."""

    condition: Condition
    fit: Fit
    effects: dict[str, Effect]

    @property
    def kind(self) -> Kind:
        return Kind(self.condition.kind)


class Stability(NamedTuple):
    """One effect over the conditions that count and have it. Shares run from 0 to 1.

    `analysis` and `condition` are those that move its median most, by `shift` points.
    """

    effect: str
    title: str
    base_median: float
    base_lower: float
    base_upper: float
    conditions: int
    lowest: float | None = None
    highest: float | None = None
    small: float | None = None
    moderate: float | None = None
    large: float | None = None
    analysis: str | None = None
    condition: str | None = None
    shift: float | None = None

    @property
    def shares(self) -> tuple[float | None, ...]:
        return self.small, self.moderate, self.large


class Influence(NamedTuple):
    """`score` is the sd of an effect's median over the analysis and the base fit, on average."""

    analysis: str
    kind: str
    conditions: int
    score: float
    effect: str
    shift: float


class Results:
    """What a sweep has found so far."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep, self.base = sweep, sweep.base
        rows = sweep.conditions.select_related("fit").defer(
            "rounds", "fit__recipe", "fit__settings", "fit__regions", "fit__data_changes"
        )
        self.conditions = [row for row in rows if not row.skipped]
        self.skipped = [row for row in rows if row.skipped]

    @cached_property
    def finished(self) -> list[Finished]:
        return [
            Finished(row, row.fit, {effect.name: effect for effect in row.fit.result.effects})
            for row in self.conditions
            if row.fit and row.fit.succeeded
        ]

    @cached_property
    def compared(self) -> list[Finished]:
        """Those that estimate what the base fit does."""
        return [one for one in self.finished if one.kind.tests_sensitivity]

    @cached_property
    def counted(self) -> list[Finished]:
        return [one for one in self.compared if one.fit.converged]

    @property
    def base_effects(self) -> tuple[Effect, ...]:
        return self.base.result.effects if self.base.succeeded else ()

    @property
    def warnings(self) -> list[str]:
        """What must be said wherever these results appear."""
        rough = f"The base fit: {NOT_CONVERGED[0].lower()}{NOT_CONVERGED[1:]}"
        warnings = [SIMULATED] * self.base.simulated + [rough] * (self.base.converged is False)
        wanted = [row for row in self.conditions if Kind(row.kind).tests_sensitivity]
        reasons = {
            "did not converge": len(self.compared) - len(self.counted),
            "failed": sum(row.status == Fit.Status.FAILED for row in wanted),
            "cancelled": sum(row.status == Fit.Status.CANCELLED for row in wanted),
        }
        reasons["not finished"] = len(wanted) - len(self.counted) - sum(reasons.values())
        if left_out := ", ".join(f"{count} {why}" for why, count in reasons.items() if count):
            warnings.append(
                f"The shares rest on {len(self.counted)} of {len(wanted)} conditions: {left_out}."
            )
        return warnings

    def stability(self) -> list[Stability]:
        return [self._stability_of(effect) for effect in self.base_effects]

    def influence(self) -> list[Influence]:
        """The analyses, from the one that moves the effects most."""
        analyses = defaultdict(list)
        for one in self.counted:
            analyses[one.condition.analysis].append(one)
        found = []
        for name, members in analyses.items():
            shifts = {base.name: _shifts(base, members) for base in self.base_effects}
            moved = {effect: list(each.values()) for effect, each in shifts.items() if each}
            if moved:
                score = float(np.mean([np.std([0, *values]) for values in moved.values()]))
                largest = {effect: max(values, key=abs) for effect, values in moved.items()}
                effect = max(largest, key=lambda effect: abs(largest[effect]))
                kind = members[0].condition.kind
                found.append(Influence(name, kind, len(members), score, effect, largest[effect]))
        return sorted(found, key=lambda one: -one.score)

    def _stability_of(self, base: Effect) -> Stability:
        medians = np.array(
            [one.effects[base.name].median for one in self.counted if base.name in one.effects]
        )
        title = self.base.labels[base.name]
        row = Stability(base.name, title, base.median, base.lower, base.upper, len(medians))
        if not row.conditions:
            return row
        condition, shift = max(_shifts(base, self.counted).items(), key=lambda pair: abs(pair[1]))
        classes = np.digitize(medians, [LARGEST_SMALL, LARGEST_MODERATE], right=True)
        small, moderate, large = (np.bincount(classes, minlength=3) / len(medians)).tolist()
        return row._replace(
            lowest=float(medians.min()),
            highest=float(medians.max()),
            small=small,
            moderate=moderate,
            large=large,
            analysis=condition.analysis,
            condition=condition.name,
            shift=shift,
        )


def _shifts(base: Effect, finished: list[Finished]) -> dict[Condition, float]:
    return {
        one.condition: one.effects[base.name].median - base.median
        for one in finished
        if base.name in one.effects
    }
