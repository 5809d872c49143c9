from argparse import ArgumentParser
from typing import Any

from curation.access import Actor
from curation.actions.invitations import DEFAULT_DAYS, invite
from curation.management.links import LinkCommand
from curation.models import Role


class Command(LinkCommand):
    help = "Print a link that lets one person join a study."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="SLUG")
        parser.add_argument(
            "--role", action="append", choices=Role.values, required=True, help="may be repeated"
        )
        parser.add_argument(
            "--days",
            type=int,
            default=DEFAULT_DAYS,
            help="how long it lasts (default: %(default)s)",
        )
        super().add_arguments(parser)

    def handle(self, *_arguments: Any, slug: str, url: str, **options: Any) -> None:
        path = invite(actor=Actor.command(slug), roles=options["role"], days=options["days"])
        self.print_link(url, path)
