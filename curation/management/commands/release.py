from argparse import ArgumentParser
from typing import Any

from django.db import transaction

from curation.access import Actor
from curation.actions.releases import create_release, set_release_public
from curation.commands import NpidbCommand
from curation.releases.reading import left_unknown


class Command(NpidbCommand):
    help = "Cut a release: freeze a study's final timelines, codebook, regions and counts."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="SLUG")
        parser.add_argument("--notes", default="", help="what is new in this release")
        parser.add_argument("--public", action="store_true", help="let anyone browse and fetch it")

    def handle(self, slug: str, notes: str, public: bool, **_options: Any) -> None:
        actor = Actor.command(slug)
        with transaction.atomic():
            release = create_release(actor=actor, notes=notes)
            set_release_public(actor=actor, release=release, public=public)
        for status, count in left_unknown(actor).items():
            self.stderr.write(f"Timelines released as unknown ({status.label.lower()}): {count:,}")
        self.stdout.write(f"{release} of {slug}, SHA-256 {release.content_hash}")
