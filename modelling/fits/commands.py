"""What the commands that run fits share: their options, a progress bar and a table of effects."""

import signal
import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TextIO

from tqdm import tqdm

from curation.access import Actor
from curation.errors import Refusal, Stale
from modelling.actions.fits import cancel_fit, create_fit, plan_fit
from modelling.fits.execution import Listener, run_here
from modelling.fits.plans import FitPlan, split_settings
from modelling.fits.reading import identical_fit
from modelling.fits.wording import STAGES, time_left
from modelling.inference.catalogue import MODELS
from modelling.inference.job import Progress
from modelling.models.fits import Fit

SAMPLER_OPTIONS = {
    "chains": "independent runs",
    "warmup": "draws per chain spent tuning",
    "draws": "draws kept per chain",
    "seed": "the same seed and settings give the same result",
}


def add_fit_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("slug")
    parser.add_argument("--model", required=True, metavar="NAME", help=", ".join(MODELS))
    parser.add_argument("--recipe", metavar="NAME", help="default: the model's own")
    parser.add_argument("--release", type=int, metavar="N", help="default: the latest")
    add_sampler_arguments(parser)
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=_assignment,
        metavar="GROUP.NAME=VALUE",
        help="change a setting, as in r0.mean=1.5 or sampler.target_acceptance=0.95; repeatable",
    )
    parser.add_argument(
        "--leave-out-unknown", action="store_true", help="leave out regions with unknown timelines"
    )
    parser.add_argument("--name", default="", help="what to call it on the pages")
    parser.add_argument("--json", action="store_true", help="print the results as JSON")


def add_sampler_arguments(parser: ArgumentParser) -> None:
    for name, meaning in SAMPLER_OPTIONS.items():
        parser.add_argument(f"--{name}", type=int, metavar="N", help=meaning)
    parser.add_argument("--device", metavar="NAME", help="auto, cpu or gpu")


def sampler_from(options: Mapping[str, Any]) -> dict[str, Any]:
    return {n: options[n] for n in (*SAMPLER_OPTIONS, "device") if options[n] is not None}


def plan_from(actor: Actor, options: Mapping[str, Any]) -> FitPlan:
    settings, sampler = split_settings(dict(options["set"]))
    return plan_fit(
        actor=actor,
        model=options["model"],
        release="latest" if options["release"] is None else options["release"],
        recipe=options["recipe"],
        settings=settings,
        sampler=sampler | sampler_from(options),
        leave_out_unknown=options["leave_out_unknown"],
    )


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


def effects_in_words(fit: Fit) -> str:
    result, info = fit.result, fit.info
    width = max(len(effect.name) for effect in result.effects)
    rows = [
        f"{effect.name:<{width}}  {getattr(effect, info.point_estimate):z6.1f}"
        f"  {effect.lower:z6.1f} to {effect.upper:z5.1f}" + "  (group)" * bool(effect.features)
        for effect in result.effects
    ]
    checks = result.diagnostics
    return "\n".join(
        [
            f"Per cent {info.effect_kind}: {info.point_estimate} and 95% {info.interval_kind}",
            *rows,
            "",
            f"{checks.divergences} divergences, R-hat at most {checks.max_rhat:.3f}, "
            f"at least {int(checks.min_ess)} effective draws.",
            *["Converged."] * result.converged,
            *fit.warnings,
        ]
    )


def _assignment(text: str) -> tuple[str, str]:
    path, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"expected GROUP.NAME=VALUE, not “{text}”")
    return path.strip(), value.strip()
