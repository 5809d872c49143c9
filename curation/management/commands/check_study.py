import json
from argparse import ArgumentParser
from typing import Any

from curation.access import Actor
from curation.actions.findings import check_study
from curation.commands import NpidbCommand
from curation.findings.queries import finding_counts, grouped


class Command(NpidbCommand):
    help = "Run the plausibility checks over a study, and print what they find."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="SLUG")
        parser.add_argument("--json", action="store_true", help="print the findings as JSON")
        parser.add_argument("--waived", action="store_true", help="include waived warnings")

    def handle(self, slug: str, **options: Any) -> None:
        actor = Actor.command(slug)
        findings = check_study(actor=actor)
        if not options["waived"]:
            findings = findings.open()
        if options["json"]:
            self.stdout.write(json.dumps({"findings": [f.as_json() for f in findings]}, indent=2))
            return
        for group in grouped(findings):
            self.stdout.write(f"{group.check.title} ({group.check.code}): {group.size:,}")
            for finding in findings.filter(check_code=group.check.code):
                notes = ", ".join(filter(None, [finding.severity, finding.round_kind]))
                self.stdout.write(f"  [{notes}] {finding}")
        errors, warnings, waived = finding_counts(actor)
        self.stderr.write(f"Errors: {errors:,}. Warnings: {warnings:,}. Waived: {waived:,}.")
