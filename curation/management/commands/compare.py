import json
from argparse import ArgumentParser
from typing import Any

from curation.access import Actor
from curation.agreement import NEAR_DAYS, Agreement
from curation.commands import NpidbCommand
from curation.managing.agreement import Report, agreement_of
from curation.wording import counted

COLUMNS = {
    "region": "timeline__region__code",
    "npi": "timeline__definition__code",
    "start": "start",
    "end": "end",
    "kind": "kind",
}


class Command(NpidbCommand):
    help = "List a study's open conflicts, and say how far its two rounds agree."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="SLUG")
        parser.add_argument("--json", action="store_true", help="print JSON instead of tables")

    def handle(self, *_arguments: Any, slug: str, **options: Any) -> None:
        actor = Actor.command(slug)
        rows = actor.conflicts().values_list(*COLUMNS.values())
        conflicts = sorted([str(cell) for cell in row] for row in rows)
        report = agreement_of(actor)
        if options["json"]:
            named = [dict(zip(COLUMNS, row, strict=True)) for row in conflicts]
            document = {"conflicts": named, "agreement": report.as_json()}
            self.stdout.write(json.dumps(document, indent=2))
        elif not report.overall.timelines:
            self.stdout.write("No timeline has both a first and a second round yet.")
        else:
            self.stdout.write(counted(len(conflicts), "open conflict"))
            if conflicts:
                self.stdout.write(_table([list(COLUMNS), *conflicts]))
            self.stdout.write("\n" + _agreement_table(report))


def _agreement_table(report: Report) -> str:
    tallies = {
        "all": report.overall,
        **report.by_npi,
        **{" and ".join(pair): tally for pair, tally in report.by_pair.items()},
    }
    heading = ["agreement", "timelines", "days %", "kappa", "changes", "same day %"]
    rows = [[label, *_figures(tally)] for label, tally in tallies.items()]
    return _table([[*heading, f"within {NEAR_DAYS} days %"], *rows])


def _figures(tally: Agreement) -> list[str]:
    figures = [
        (tally.timelines, 0),
        (tally.days_percent, 2),
        (tally.kappa, 3),
        (tally.changes, 0),
        (tally.same_day_percent, 1),
        (tally.near_percent, 1),
    ]
    return ["-" if value is None else f"{value:.{places}f}" for value, places in figures]


def _table(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
