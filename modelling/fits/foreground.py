"""Running fits while a command waits: showing progress, and cancelling when interrupted."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import TextIO

from tqdm import tqdm

from curation.access import Actor
from curation.errors import Refusal, Stale
from modelling.actions.fits import cancel_fit, create_fit
from modelling.fits.execution import Listener, run_here
from modelling.fits.plans import FitPlan
from modelling.fits.reading import identical_fit
from modelling.fits.wording import STAGES, time_left
from modelling.inference.job import Progress
from modelling.models.fits import Fit


def finished_fit(plan: FitPlan, title: str, say: Callable[[str], None]) -> Fit:
    """Run the plan unless it has been run, so that an interrupted command goes on from there."""
    actor = Actor.command(plan.release.study)
    if fit := identical_fit(actor, plan):
        say(f"{title}: reusing {fit}")
        return fit
    say(title)
    fit = create_fit(actor=actor, plan=plan, name=title)
    run_in_foreground(actor, fit)
    if not fit.succeeded:
        raise Refusal(fit.error or "The fit was cancelled.")
    return fit


def run_in_foreground(actor: Actor, fit: Fit) -> None:
    """Run a fit to its end, showing progress. Stopping the command cancels it."""
    cancel = partial(cancel_fit, actor=actor, fit=fit)
    with stopping_with(cancel), progress_shown(sys.stderr) as show:
        run_here(fit, show)


@contextmanager
def stopping_with(cancel: Callable[[], object]) -> Iterator[None]:
    """Cancel the work if the command is interrupted or terminated."""
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    except KeyboardInterrupt:
        # Or the next worker to start would take it for a dropped job, and run it.
        with suppress(Stale):
            cancel()
        raise
    finally:
        signal.signal(signal.SIGTERM, usual)


@contextmanager
def progress_shown(stream: TextIO) -> Iterator[Listener]:
    """A bar on a terminal; in a log, a line for each stage and each tenth."""
    layout = "{desc}: {percentage:3.0f}% {bar} {elapsed}{postfix}"
    last_line = None
    with tqdm(file=stream, disable=not stream.isatty(), bar_format=layout, leave=False) as bar:

        def show(progress: Progress) -> None:
            nonlocal last_line
            stage, left = STAGES[progress.stage], time_left(progress.seconds_left)
            if not bar.disable:
                bar.n, bar.total, bar.desc = progress.done, progress.total, stage
                bar.set_postfix_str(left)
            elif (line := (stage, int(10 * progress.fraction))) != last_line:
                last_line = line
                words = f"{stage}: {progress.fraction:.0%}" + (f", {left}" if left else "")
                print(words, file=stream, flush=True)

        yield show
