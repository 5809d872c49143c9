import os
import sys
from argparse import ArgumentParser
from typing import Any

from curation.access import Actor
from curation.commands import NpidbCommand
from modelling.actions.exports import draft_csv, fetch_export
from modelling.models.recipes import Table


class Command(NpidbCommand):
    help = "Print one of a study's tables as CSV."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug")
        parser.add_argument("table", choices=Table.values)
        source = parser.add_mutually_exclusive_group()
        source.add_argument("--release", type=int, metavar="N", help="default: the latest")
        source.add_argument(
            "--draft", action="store_true", help="the final timelines as they stand now"
        )
        parser.add_argument("--recipe", metavar="NAME", help="for features; default: the study's")

    def handle(
        self, slug: str, table: str, release: int | None, draft: bool, recipe: str | None, **_: Any
    ) -> None:
        actor = Actor.command(slug)
        if draft:
            content = draft_csv(actor=actor, table=table, recipe=recipe)
        else:
            chosen = "latest" if release is None else release
            export = fetch_export(actor=actor, release=chosen, table=table, recipe=recipe)
            with export.file.open("rb") as file:
                content = file.read()
        self._print(content)

    def _print(self, content: bytes) -> None:
        """The very bytes, whatever the terminal's encoding, and no fuss if `head` stops reading."""
        binary = getattr(self.stdout, "buffer", None)
        if binary is None:
            self.stdout.write(content.decode(), ending="")
            return
        try:
            binary.write(content)
            binary.flush()
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
