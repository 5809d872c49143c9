"""Running a sweep in a command, with no worker. Any workers that there are take their share."""

import time
from collections.abc import Callable

from curation import jobs
from modelling.fits.execution import Listener, run_here
from modelling.models.fits import Fit
from modelling.models.sweeps import Sweep
from modelling.sweeps.dispatch import dispatch_if_ready
from modelling.sweeps.reading import tally_of

SECONDS_BETWEEN_LOOKS = 1


def run_sweep_here(
    sweep: Sweep,
    announce: Callable[[str], None] = lambda _: None,
    listener: Listener = lambda _: None,
) -> Sweep:
    """`announce` is told of each fit as it begins, and `listener` of its progress."""
    if not sweep.base.is_finished:
        announce("Base fit")
        run_here(sweep.base, listener)
    while True:
        dispatch_if_ready(sweep.pk)
        sweep.refresh_from_db()
        if (tally := tally_of(sweep)).is_finished:
            return sweep
        condition = sweep.conditions.filter(fit__status=Fit.Status.QUEUED).first()
        if condition and condition.fit:
            announce(f"{tally.finished + 1} of {tally.total}: {condition}")
            run_here(condition.fit, listener)
        else:
            # Workers hold the rest, and should they die nobody else may be left to notice.
            time.sleep(SECONDS_BETWEEN_LOOKS)
            jobs.recover()
