"""A sweep's plan: its conditions worked out for one base fit, before anything is queued."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from curation.access import Actor
from curation.errors import Problem, Refusal
from modelling.fits.data_changes import RoundTimelines
from modelling.fits.plans import FitPlan
from modelling.models.fits import Fit
from modelling.sweeps.changes import changed_plan, resolved
from modelling.sweeps.expansion import Variant, expand
from modelling.sweeps.grids import ROUND, Grid, Kind
from modelling.sweeps.rounds import NotApplicable, freeze_round

MOST_PROBLEMS_SHOWN = 10


@dataclass(frozen=True)
class PlannedCondition:
    """It has either a `plan`, or the reason that it is `skipped`."""

    analysis: str
    kind: Kind
    name: str
    changes: dict[str, Any]
    rounds: RoundTimelines | None = None
    plan: FitPlan | None = None
    skipped: str = ""


@dataclass(frozen=True)
class SweepPlan:
    """`base_fit` is a fit of `base` that exists already. `preset` is blank for an own grid."""

    base: FitPlan
    base_fit: Fit | None
    preset: str
    grid: Grid
    conditions: list[PlannedCondition]

    @property
    def runnable(self) -> list[PlannedCondition]:
        return [condition for condition in self.conditions if not condition.skipped]

    @property
    def skipped(self) -> list[PlannedCondition]:
        return [condition for condition in self.conditions if condition.skipped]

    def require_conditions(self) -> None:
        if not self.runnable:
            reasons = [Problem(one.skipped, one.name) for one in self.skipped]
            raise Refusal("This sweep has no condition to run.", reasons[:MOST_PROBLEMS_SHOWN])


def plan_conditions(
    actor: Actor, base: FitPlan, grid: Grid, only: Collection[str] | None
) -> list[PlannedCondition]:
    """Builds no matrix but the base fit's, so that hundreds of conditions can be previewed."""
    conditions, problems = [], []
    twins = {base.fingerprint: "the base fit"}
    frozen: dict[str, RoundTimelines] = {}
    for variant in expand(grid, base, only):
        try:
            conditions.append(_planned(actor, base, variant, twins, frozen))
        except Refusal as refusal:
            conditions.append(PlannedCondition(*variant, skipped=str(refusal)))
            if not (grid.lenient or isinstance(refusal, NotApplicable)):
                problems.append(Problem(str(refusal), variant.name))
    if problems:
        raise Refusal("The base fit cannot take these changes.", problems[:MOST_PROBLEMS_SHOWN])
    return conditions


def _planned(
    actor: Actor,
    base: FitPlan,
    variant: Variant,
    twins: dict[str, str],
    frozen: dict[str, RoundTimelines],
) -> PlannedCondition:
    changes = {path: resolved(base, path, value) for path, value in variant.changes.items()}
    rounds = None
    if ROUND in changes:
        kind = str(changes[ROUND])
        rounds = frozen[kind] = frozen.get(kind) or freeze_round(actor, base.release, kind)
    plan = changed_plan(base, changes, rounds)
    _require_named_data(plan)
    condition = PlannedCondition(*variant._replace(changes=changes))
    if (fingerprint := plan.fingerprint) in twins:
        return replace(condition, skipped=f"It is the same as {twins[fingerprint]}.")
    twins[fingerprint] = f"“{variant.name}”"
    return replace(condition, rounds=rounds, plan=plan)


def _require_named_data(plan: FitPlan) -> None:
    snapshot, recipe = plan.release.snapshot(), plan.recipe
    for code in recipe.regions.named:
        if code not in snapshot.regions_by_code:
            raise Refusal(f"The release has no region “{code}”.")
    named = [recipe.cases.divide_by, recipe.deaths.divide_by, *dict(recipe.multipliers).values()]
    for name in filter(None, named):
        if not any(name in series for series in snapshot.counts.values()):
            raise Refusal(f"The release has no series “{name}”.")
