"""Planning, starting, cancelling and resuming sweeps."""

from collections.abc import Collection, Mapping
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from curation import jobs
from curation.access import Actor
from curation.actions.recording import lock_study, record
from curation.errors import Refusal, Stale
from curation.models import Role
from modelling.actions.fits import MOST_WAITING_IN_BACKGROUND, QueueFull, checked_name, queue_fit
from modelling.fits.plans import FitPlan
from modelling.fits.reading import identical_fit, require_readable
from modelling.models.fits import Fit
from modelling.models.sweeps import Condition, Sweep
from modelling.sweeps import grids
from modelling.sweeps.plans import SweepPlan, plan_conditions
from modelling.sweeps.reading import tally_of


def plan_sweep(
    *,
    actor: Actor,
    base: Fit | FitPlan,
    preset: str | None = None,
    grid: grids.Grid | Mapping[str, Any] | None = None,
    only: Collection[str] | None = None,
) -> SweepPlan:
    """Work out the conditions, and write nothing. `only` names the analyses to keep."""
    actor.require(Role.ANALYST)
    if preset and grid is not None:
        raise Refusal("Give a preset or a grid, not both.")
    if grid is None:
        preset = preset or grids.USUAL_PRESET
        grid = grids.preset(preset)
    elif not isinstance(grid, grids.Grid):
        grid = grids.validated_grid(grid)
    require_readable(actor, base)
    fit: Fit | None
    if isinstance(base, Fit):
        if base.status in Fit.STOPPED:
            raise Refusal(f"{base} cannot be the base of a sweep: its status is {base.status}.")
        plan, fit = base.plan, base
    else:
        plan, fit = base, identical_fit(actor, base)
    if plan.shows_rounds:
        raise Refusal("A fit of one round's data cannot be the base of a sweep.")
    plan.check()
    return SweepPlan(plan, fit, preset or "", grid, plan_conditions(actor, plan, grid, only))


def start_sweep(*, actor: Actor, plan: SweepPlan, name: str = "") -> Sweep:
    """Queue the base fit unless there is one; the conditions follow when it has ended."""
    actor.require(Role.ANALYST)
    plan.require_conditions()
    name = checked_name(name) or plan.grid.title
    with transaction.atomic():
        _require_room(actor, len(plan.runnable))
        base = plan.base_fit or _queue_base(actor, plan.base)
        require_readable(actor, base)
        sweep = Sweep.objects.create(
            base=base,
            name=name,
            preset=plan.preset,
            grid=plan.grid.as_json(),
            created_by=actor.user,
        )
        Condition.objects.bulk_create(
            Condition(
                sweep=sweep,
                name=one.name,
                analysis=one.analysis,
                kind=one.kind,
                changes=one.changes,
                rounds=one.rounds and one.rounds.as_json(),
                skipped=one.skipped,
            )
            for one in plan.conditions
        )
        asked = {"base": base.pk, "preset": plan.preset, "conditions": len(plan.runnable)}
        record(actor, "started", subject=str(sweep), after=asked)
        jobs.enqueue(sweep)
    return sweep


@transaction.atomic
def cancel_sweep(*, actor: Actor, sweep: Sweep) -> Sweep:
    """Finished conditions keep their results. A base fit that only this sweep wants stops too."""
    _lock(actor, sweep)
    if (tally := tally_of(sweep)).is_finished:
        raise Stale(f"{sweep} cannot be cancelled: its status is {tally.status}.")
    _set(sweep, status=Sweep.Status.CANCELLED, finished_at=timezone.now())
    jobs.cancel(Fit.objects.filter(pk__in=sweep.conditions.values("fit")))
    if not sweep.base.sweeps.filter(status__in=Sweep.UNFINISHED).exists():
        # Not a person's own fit, nor another sweep's condition.
        jobs.cancel(Fit.objects.filter(pk=sweep.base_id, background=True, listed=True))
    record(actor, "cancelled", subject=str(sweep))
    return sweep


@transaction.atomic
def retry_sweep(*, actor: Actor, sweep: Sweep) -> Sweep:
    """Run again, as new fits, the conditions that failed or were cancelled."""
    _lock(actor, sweep)
    if not (stopped := tally_of(sweep).stopped):
        raise Stale(f"No condition of {sweep} has failed or been cancelled.")
    _require_room(actor, stopped)
    base = Fit.objects.get(pk=sweep.base_id)
    if base.status in Fit.STOPPED:
        base = identical_fit(actor, base.plan) or _queue_base(actor, base.plan)
    sweep.conditions.filter(fit__status__in=Fit.STOPPED).update(fit=None)
    _set(sweep, base=base, status=Sweep.Status.QUEUED, attempts=0, error="", finished_at=None)
    record(actor, "resumed", subject=str(sweep), after={"conditions": stopped})
    jobs.enqueue(sweep)
    return sweep


def _queue_base(actor: Actor, plan: FitPlan) -> Fit:
    return queue_fit(actor=actor, plan=plan, name="Base of a sweep", background=True)


def _lock(actor: Actor, sweep: Sweep) -> None:
    require_readable(actor, sweep.base)
    sweep.refresh_from_db(from_queryset=Sweep.objects.select_for_update(no_key=True))


def _set(sweep: Sweep, **fields: Any) -> None:
    Sweep.objects.filter(pk=sweep.pk).update(**fields)
    sweep.refresh_from_db()


def _require_room(actor: Actor, wanted: int) -> None:
    lock_study(actor.study)
    waiting = Condition.objects.filter(
        Q(fit__status__in=Fit.UNFINISHED)
        | Q(fit=None, skipped="", sweep__status__in=Sweep.UNFINISHED),
        sweep__base__release__study=actor.study,
    ).count()
    if waiting + wanted > MOST_WAITING_IN_BACKGROUND:
        raise QueueFull(
            f"{actor.study} may have {MOST_WAITING_IN_BACKGROUND:,} unfinished conditions, and has "
            f"{waiting:,} already. Wait for a sweep, or cancel one."
        )
