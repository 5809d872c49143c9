import json
from argparse import ArgumentParser
from typing import Any

from curation.access import Actor
from curation.commands import NpidbCommand
from curation.errors import Refusal
from modelling.actions.fits import create_fit
from modelling.fits.commands import (
    add_fit_arguments,
    effects_in_words,
    plan_from,
    run_in_foreground,
)
from modelling.fits.reading import fit_report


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
            self.stdout.write(effects_in_words(fit))
        if not fit.succeeded:
            raise Refusal(f"{fit} failed. {fit.error}" if fit.error else f"{fit} was cancelled.")
        for line in (*report["warnings"], *report["notes"]):
            self.stderr.write(line)
