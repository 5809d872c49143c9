"""Finding the sweeps that someone may see, and how far they have come."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import fmean

from django.contrib.auth.models import AnonymousUser, User
from django.db.models import Count, QuerySet

from curation.access import Actor
from curation.errors import NotFound
from curation.models import Role
from modelling.fits.reading import visible_fits
from modelling.models.fits import Fit
from modelling.models.sweeps import Condition, Sweep

Status = Sweep.Status


@dataclass
class Tally:
    """A sweep's conditions by status, without those that were skipped."""

    sweep: Sweep
    counts: Counter[str] = field(default_factory=Counter)
    converged: int = 0

    @property
    def total(self) -> int:
        return self.counts.total()

    @property
    def unfinished(self) -> int:
        return sum(self.counts[status] for status in Fit.UNFINISHED)

    @property
    def finished(self) -> int:
        return self.total - self.unfinished

    @property
    def stopped(self) -> int:
        return sum(self.counts[status] for status in Fit.STOPPED)

    @property
    def not_converged(self) -> int:
        return self.counts[Status.SUCCEEDED] - self.converged

    @property
    def unsuccessful(self) -> list[tuple[str, int]]:
        """The count of each other status that any condition has."""
        others = (status for status in Status.values if status != Status.SUCCEEDED)
        return [(status, self.counts[status]) for status in others if self.counts[status]]

    @property
    def status(self) -> str:
        """A sweep that ran to its end has succeeded if any of its conditions has."""
        if self.sweep.status == Status.CANCELLED:
            return Status.CANCELLED
        if self.unfinished:
            return Status.QUEUED if self.sweep.base.status == Status.QUEUED else Status.RUNNING
        has_results = self.sweep.status != Status.FAILED and self.counts[Status.SUCCEEDED]
        return Status.SUCCEEDED if has_results else Status.FAILED

    @property
    def is_finished(self) -> bool:
        return self.status not in Sweep.UNFINISHED


def visible_sweeps(actor: Actor) -> QuerySet[Sweep]:
    """For lists, so without the base fits' results."""
    sweeps = _sweeps_of(actor).filter(base__in=visible_fits(actor).values("pk"))
    return sweeps.defer("base__summary", "base__regions")


def find_sweep(actor: Actor, pk: int) -> Sweep:
    actor.require(Role.ANALYST)
    sweep = _sweeps_of(actor).filter(pk=pk).first()
    if sweep is None:
        raise NotFound(f"{actor.study} has no sweep {pk}.")
    actor.require_readable(sweep.base.release)
    return sweep


def actor_for_sweep(user: User | AnonymousUser, pk: int) -> Actor:
    """A stranger cannot tell another study's sweep from one that does not exist."""
    own = Sweep.objects.filter(pk=pk, base__release__study__memberships__user=user.pk)
    if slug := own.values_list("base__release__study__slug", flat=True).first():
        return Actor.member(user, slug)
    raise NotFound(f"There is no sweep {pk}.")


def tallies(sweeps: Iterable[Sweep]) -> list[Tally]:
    found = {sweep.pk: Tally(sweep) for sweep in sweeps}
    rows = Condition.objects.filter(sweep__in=list(found), skipped="").order_by()
    grouped = rows.values_list("sweep", "fit__status", "fit__converged").annotate(Count("pk"))
    for pk, status, converged, count in grouped:
        tally = found[pk]
        tally.counts[str(status or Condition.status_without_fit(tally.sweep))] += count
        tally.converged += count if converged else 0
    return list(found.values())


def tally_of(sweep: Sweep) -> Tally:
    return tallies([sweep])[0]


def seconds_left(tally: Tally) -> float | None:
    """At the pace of the fits that have ended, on as many workers as are at the sweep now."""
    sweep = tally.sweep
    own = sweep.conditions.filter(reused=False, fit__status=Status.SUCCEEDED)
    spans = list(own.values_list("fit__started_at", "fit__finished_at"))
    if sweep.base.succeeded and not spans:
        spans = [(sweep.base.started_at, sweep.base.finished_at)]
    if not (spans and (running := tally.counts[Status.RUNNING])):
        return None
    each = fmean((end - start).total_seconds() for start, end in spans if start and end)
    return each * (tally.unfinished - running / 2) / running


def _sweeps_of(actor: Actor) -> QuerySet[Sweep]:
    sweeps = Sweep.objects.filter(base__release__study=actor.study)
    return sweeps.select_related("base__release__study", "created_by").defer(
        "grid", "base__release__content"
    )
