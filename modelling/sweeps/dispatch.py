"""Turning a sweep's conditions into fits, once its base fit can lend them its tuning.

No worker waits for the base fit. The sweep stays queued until that ends, and whichever message
comes next, prompted by the ending or repeated by a worker's watch, finds it ready.
"""

from typing import Any

import numpy as np
from django.db import transaction

from curation import jobs
from curation.access import Actor
from curation.errors import Refusal
from modelling.actions.fits import checked_fit
from modelling.fits.data_changes import RoundTimelines
from modelling.fits.plans import FitPlan
from modelling.fits.reading import identical_fit
from modelling.inference.matrix import STREAMS, FeatureMatrix
from modelling.models.fits import Fit
from modelling.models.sweeps import Condition, Sweep
from modelling.sweeps.changes import changed_plan


def dispatch_ready_sweeps() -> None:
    queued = Sweep.objects.filter(status=Sweep.Status.QUEUED).order_by("pk")
    for pk in list(queued.values_list("pk", flat=True)):
        dispatch_if_ready(pk)


def dispatch_if_ready(pk: int) -> None:
    if not Sweep.objects.filter(pk=pk, base__status__in=Fit.UNFINISHED).exists():
        jobs.run(Sweep, pk, _dispatch)


def wake_sweeps_of(pk: int, **_details: Any) -> None:
    """Told of each fit that ends."""
    for sweep in Sweep.objects.filter(base=pk, status=Sweep.Status.QUEUED):
        jobs.enqueue(sweep)


def _dispatch(lease: jobs.Lease[Sweep]) -> None:
    sweep, base = lease.job, lease.job.base
    if not base.succeeded:
        raise Refusal(f"The base fit has no results: its status is {base.status}. {base.error}")
    waiting = sweep.conditions.filter(fit=None, skipped="")
    for condition in list(waiting):
        try:
            fields = _settled(condition, sweep)
        except Refusal as refusal:
            fields = {"skipped": str(refusal)}
        with transaction.atomic():
            # This locks the sweep's row, so a cancellation either comes first or finds the fit.
            if not lease.update():
                return
            if not (row := waiting.filter(pk=condition.pk)).exists():
                continue
            if (fit := fields.get("fit")) and fit.pk is None:
                fit.save()
                jobs.enqueue(fit)
            row.update(**fields)


def _settled(condition: Condition, sweep: Sweep) -> dict[str, Any]:
    """The condition's fit, found or unsaved. Rights were checked when the sweep began."""
    base = sweep.base
    rounds = condition.rounds and RoundTimelines.model_validate(condition.rounds)
    truth = {name: round(base.result.effect(name).median, 1) for name in base.result.features}
    plan = changed_plan(base.plan, condition.changes, rounds, truth)
    if _sees_the_same(plan, base.plan):
        raise Refusal("It changes nothing in these data, so the base fit stands for it.")
    found = identical_fit(Actor.command(sweep.study), plan)
    fit = found or checked_fit(
        plan,
        f"{condition.name} (sweep {sweep.pk})",
        created_by=sweep.created_by,
        base=base,
        background=True,
        listed=False,
    )
    return {"fit": fit, "reused": bool(found), "held_out": _held_out_regions(plan.matrix)}


def _sees_the_same(plan: FitPlan, base: FitPlan) -> bool:
    return plan.settings == base.settings and plan.matrix.table.equals(base.matrix.table)


def _held_out_regions(matrix: FeatureMatrix) -> list[str]:
    hidden = np.isfinite([matrix.column(f"held_out_{stream}") for stream in STREAMS]).any(axis=0)
    return list(dict.fromkeys(matrix.table["region"].to_numpy()[hidden]))
