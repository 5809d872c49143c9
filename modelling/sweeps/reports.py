"""A sweep, or its plan, as the JSON that the command and the API give."""

from typing import Any

from modelling.fits.reading import CAVEAT
from modelling.models.fits import Fit
from modelling.models.sweeps import Condition, Sweep
from modelling.sweeps.cost import Cost
from modelling.sweeps.plans import PlannedCondition, SweepPlan
from modelling.sweeps.reading import tally_of
from modelling.sweeps.results import Results
from modelling.sweeps.tables import SUMMARIES


def sweep_report(sweep: Sweep) -> dict[str, Any]:
    """What `npidb sweep --json` prints and the API serves."""
    results, base = Results(sweep), sweep.base
    return {
        "id": sweep.pk,
        "status": tally_of(sweep).status,
        "name": sweep.name,
        "study": sweep.study.slug,
        "model": base.model,
        "release": base.release.number,
        "preset": sweep.preset or None,
        "simulated": base.simulated,
        "error": sweep.error or None,
        "warnings": results.warnings,
        "notes": [CAVEAT],
        "base": {"status": base.status, **_outcome(base)},
        "conditions": [
            {**_asked(row), "status": row.status, "reused": row.reused, **_outcome(row.fit)}
            for row in results.conditions
        ],
        "skipped": [{**_asked(row), "reason": row.skipped} for row in results.skipped],
        **{name: [row._asdict() for row in rows(results)] for name, (rows, _) in SUMMARIES.items()},
    }


def plan_report(plan: SweepPlan, cost: Cost) -> dict[str, Any]:
    """What a sweep would run, and at what cost."""
    return {
        "cost": cost._asdict() | {"seconds": cost.seconds},
        "conditions": [_asked(one) for one in plan.runnable],
        "skipped": [{**_asked(one), "reason": one.skipped} for one in plan.skipped],
    }


def _asked(condition: Condition | PlannedCondition) -> dict[str, Any]:
    return {key: getattr(condition, key) for key in ("name", "analysis", "kind", "changes")}


def _outcome(fit: Fit | None) -> dict[str, Any]:
    outcome: dict[str, Any] = dict.fromkeys(("fit", "converged", "error"))
    if fit:
        outcome = {"fit": fit.pk, "converged": fit.converged, "error": fit.error or None}
    keys = ("diagnostics", "seconds", "warm_started")
    if not (fit and fit.succeeded):
        return outcome | {"effects": []} | dict.fromkeys(keys)
    return outcome | fit.result.model_dump(
        mode="json", include={"effects", *keys}, exclude={"diagnostics": {"parameters"}}
    )
