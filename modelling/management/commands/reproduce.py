import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from curation.commands import NpidbCommand
from curation.errors import Refusal
from modelling.fits.arguments import add_sampler_arguments, sampler_from
from modelling.fits.foreground import finished_fit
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
        add_sampler_arguments(parser)
        parser.add_argument(
            "--strict", action="store_true", help="fail if a target or a convergence mark is missed"
        )
        parser.add_argument("--json", action="store_true", help="print the results as JSON")

    def handle(self, *, folder: Path, names: list[str], **options: Any) -> None:
        analyses = chosen_analyses(names)
        sampler = sampler_from(options)
        reports, failures = [], []
        for analysis, plan in zip(analyses, plans_for(analyses, folder, sampler), strict=True):
            try:
                fit = finished_fit(plan, analysis.title, self.stderr.write)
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
