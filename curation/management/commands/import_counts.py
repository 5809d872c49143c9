from argparse import ArgumentParser, BooleanOptionalAction

from curation.management.importing import ImportCommand


class Command(ImportCommand):
    help = "Import cases, deaths and other daily series."
    kind = "counts"

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        self.add_date_order(parser)
        parser.add_argument("--series", help="the name of a wide file's one series")
        parser.add_argument(
            "--sum-into-parent", action=BooleanOptionalAction, help="add districts up"
        )
        kinds = parser.add_mutually_exclusive_group()
        for flag, cumulative, text in (
            ("--cumulative", True, "the counts are running totals"),
            ("--daily", False, "the counts are daily, whatever their headings say"),
        ):
            kinds.add_argument(
                flag, dest="cumulative", action="store_const", const=cumulative, help=text
            )
        kinds.add_argument(
            "--cumulative-series",
            dest="cumulative",
            metavar="NAME,…",
            type=lambda names: [name.strip() for name in names.split(",")],
            help="only these series are running totals",
        )
