"""Commands that print a link, for which they must be told the server's address."""

from argparse import ArgumentParser

from django.conf import settings

from curation.commands import NpidbCommand


class LinkCommand(NpidbCommand):
    def add_arguments(self, parser: ArgumentParser) -> None:
        default = settings.PUBLIC_URL or "http://127.0.0.1:8000"
        parser.add_argument(
            "--url", default=default, help="where people reach npidb (default: %(default)s)"
        )

    def print_link(self, url: str, path: str) -> None:
        self.stdout.write(url.rstrip("/") + path)
