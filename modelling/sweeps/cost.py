"""What a sweep is expected to cost, before it starts."""

from typing import NamedTuple

from curation.access import Actor
from modelling.fits.plans import FitPlan
from modelling.fits.reading import visible_fits
from modelling.fits.wording import duration
from modelling.models.fits import Fit
from modelling.sweeps.plans import SweepPlan

# Processor seconds for a study that has no fit to go by: to start and compile, and for a million
# row-draws. They are rounded from the papers' default fits on one machine.
START_SECONDS = 25
SECONDS_PER_MILLION = {"sharma": 2, "brauner": 20, "banholzer": 70, "ge": 1, "later_period": 3}
USUAL_SECONDS_PER_MILLION = 8


class Cost(NamedTuple):
    """`fits` are those still to run. `measured_on` is the fit whose time the estimate scales."""

    fits: int
    reused: int
    seconds_each: float
    measured_on: int | None

    @property
    def seconds(self) -> float:
        return self.fits * self.seconds_each

    @property
    def total(self) -> str:
        return duration(self.seconds)

    @property
    def each(self) -> str:
        return duration(self.seconds_each)

    def __str__(self) -> str:
        basis = f"going by fit {self.measured_on}" if self.measured_on else "a rough guess"
        return (
            f"Fits to run: {self.fits}; reused: {self.reused}. Expect about {self.total} of "
            f"processor time, at {self.each} a fit ({basis})."
        )


def cost_of(actor: Actor, plan: SweepPlan) -> Cost:
    """Counts every fit as a cold one, although a warm start makes many cheaper."""
    finished = visible_fits(actor).filter(status=Fit.Status.SUCCEEDED, model=plan.base.info.name)
    wanted = [condition.plan.fingerprint for condition in plan.runnable if condition.plan]
    same = finished.filter(fingerprint__in=wanted).values_list("fingerprint", flat=True)
    reused = len(set(same))
    base = plan.base_fit if plan.base_fit and plan.base_fit.succeeded else None
    example = base or finished.filter(listed=True).first()
    seconds = _guessed_seconds(plan.base)
    if example:
        taken = example.result.seconds
        rows = len(plan.base.outcome.matrix.table) * len(example.regions) / len(plan.base.regions)
        seconds *= (taken.cpu or taken.total) / _guessed_seconds(example.plan, rows)
    fits = len(wanted) - reused + (base is None)
    return Cost(fits, reused, seconds, example.pk if example else None)


def _guessed_seconds(plan: FitPlan, rows: float | None = None) -> float:
    rate = SECONDS_PER_MILLION.get(plan.info.name, USUAL_SECONDS_PER_MILLION)
    return START_SECONDS + rate * plan.total_draws * (rows or len(plan.outcome.matrix.table)) / 1e6
