import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from curation.access import Actor
from curation.commands import NpidbCommand
from curation.errors import Refusal
from modelling.actions.fits import create_fit
from modelling.fits.commands import SAMPLER_OPTIONS, run_in_foreground
from modelling.fits.plans import FitPlan
from modelling.fits.reading import identical_fit
from modelling.models.fits import Fit
from modelling.reproduction.analyses import ANALYSES, GE_NOTE, USUAL
from modelling.reproduction.report import report_of
from modelling.reproduction.running import chosen_analyses, plans_for


class Command(NpidbCommand):
    help = "Load and refit the published analyses, and print their figures beside ours."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", metavar="FOLDER", type=Path, help="holds the papers' files")
        parser.add_argument(
            "names",
            metavar="NAME",
            nargs="*",
            help=f"any of {', '.join(ANALYSES)}; default: {', '.join(USUAL)}",
        )
        for name, meaning in SAMPLER_OPTIONS.items():
            parser.add_argument(f"--{name}", type=int, metavar="N", help=meaning)
        parser.add_argument("--device", metavar="NAME", help="auto, cpu or gpu")
        parser.add_argument(
            "--strict", action="store_true", help="fail if a target or a convergence mark is missed"
        )
        parser.add_argument("--json", action="store_true", help="print the results as JSON")

    def handle(self, *, folder: Path, names: list[str], **options: Any) -> None:
        analyses = chosen_analyses(names)
        sampler = {n: options[n] for n in (*SAMPLER_OPTIONS, "device") if options[n] is not None}
        reports, failures = [], []
        for analysis, plan in zip(analyses, plans_for(analyses, folder, sampler), strict=True):
            try:
                fit = self._finished_fit(plan, analysis.title)
            except Refusal as refusal:
                failures.append(f"{analysis.title}: {refusal}")
                continue
            reports.append(report := report_of(analysis, fit.pk, fit.result))
            if not options["json"]:
                self.stdout.write(report.markdown() + "\n")
                self.stdout.flush()
            if options["strict"] and (faults := (*report.misses, *report.advice)):
                failures.append(f"{analysis.title}: {' '.join(faults)}")

        if options["json"]:
            self.stdout.write(json.dumps({"analyses": [r.model_dump() for r in reports]}, indent=2))
        elif any(analysis.model == "ge" for analysis in analyses):
            self.stdout.write(GE_NOTE)
        if failures:
            raise Refusal("\n".join(failures))

    def _finished_fit(self, plan: FitPlan, title: str) -> Fit:
        """An interrupted run goes on from where it stopped."""
        actor = Actor.command(plan.release.study)
        if fit := identical_fit(actor, plan):
            self.stderr.write(f"{title}: reusing {fit}")
            return fit
        self.stderr.write(title)
        fit = create_fit(actor=actor, plan=plan, name=title)
        run_in_foreground(actor, fit)
        if not fit.succeeded:
            raise Refusal(fit.error or "The fit was cancelled.")
        return fit
