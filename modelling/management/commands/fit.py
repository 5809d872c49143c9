import json
from argparse import ArgumentParser
from typing import Any

from curation.access import Actor
from curation.commands import NpidbCommand
from curation.errors import Refusal
from modelling.actions.fits import create_fit
from modelling.fits.arguments import add_fit_arguments, plan_from
from modelling.fits.foreground import run_in_foreground
from modelling.fits.reading import fit_report
from modelling.fits.wording import convergence
from modelling.models.fits import Fit


class Command(NpidbCommand):
    help = "Fit a model to a release, here and now, and print its effects."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_fit_arguments(parser)

    def handle(self, slug: str, name: str, **options: Any) -> None:
        actor = Actor.command(slug)
        fit = create_fit(actor=actor, plan=plan_from(actor, options), name=name)
        self.stderr.write(
            f"{fit} ({fit.model} model, release {fit.release.number}, recipe {fit.recipe['name']})"
        )
        run_in_foreground(actor, fit)

        report = fit_report(fit)
        if options["json"]:
            self.stdout.write(json.dumps(report, indent=2))
        elif fit.succeeded:
            self.stdout.write(_in_words(fit))
        if not fit.succeeded:
            raise Refusal(f"{fit} failed. {fit.error}" if fit.error else f"{fit} was cancelled.")
        for line in (*report["warnings"], *report["notes"]):
            self.stderr.write(line)


def _in_words(fit: Fit) -> str:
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
            convergence(checks.divergences, checks.max_rhat, checks.min_ess),
            *["Converged."] * result.converged,
            *fit.warnings,
        ]
    )
