from argparse import ArgumentParser

from curation.management.importing import ImportCommand


class Command(ImportCommand):
    help = "Import timelines from spreadsheets or a tracker's files, into any round."
    kind = "entries"

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        self.add_date_order(parser)
        add = parser.add_argument
        add("--round", choices=["first", "second", "final"], help="default: final")
        add("--on-overlap", choices=["refuse", "later"], help="let the later of two rows win")
        add("--npi", help="the NPI of a file that has a column for each day")
        add(
            "--blank-is-never",
            action="store_true",
            help="in a sheet of blocks, take a blank timeline for never in force",
        )
        ends = parser.add_mutually_exclusive_group()
        for flag, exclusive, text in (
            ("--end-exclusive", True, "an end is the first day without the measure"),
            ("--end-inclusive", False, "an end is the last day with it"),
        ):
            ends.add_argument(
                flag, dest="end_exclusive", action="store_const", const=exclusive, help=text
            )
