"""The options that the commands which run fits share, and the plan that they make."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Mapping
from typing import Any

from curation.access import Actor
from modelling.actions.fits import plan_fit
from modelling.fits.plans import FitPlan, split_settings
from modelling.inference.catalogue import MODELS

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


def _assignment(text: str) -> tuple[str, str]:
    path, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"expected GROUP.NAME=VALUE, not “{text}”")
    return path.strip(), value.strip()
