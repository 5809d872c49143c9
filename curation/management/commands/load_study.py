from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from curation.actions.loading import load_snapshot
from curation.commands import NpidbCommand
from curation.errors import Refusal
from curation.loaders.catalogue import LOADERS, read_published
from curation.models import Study


class Command(NpidbCommand):
    help = "Make a study, with release 1, from a paper's published files."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME", help=", ".join(LOADERS))
        parser.add_argument("folder", metavar="FOLDER", type=Path, help="searched at any depth")

    def handle(self, *, name: str, folder: Path, **_options: Any) -> None:
        if name in LOADERS and Study.objects.filter(slug=name).exists():
            raise Refusal(f"There is already a study “{name}”.")
        loading = read_published(name, folder)
        snapshot = loading.snapshot()
        release = load_snapshot(snapshot=snapshot, reason="Loaded from the published files.")
        for warning in loading.report.warnings:
            self.stderr.write(f"Warning: {warning}")
        timelines = [data for named in snapshot.timelines.values() for data in named.values()]
        self.stdout.write(
            f"Loaded {name}: {len(snapshot.tracked_regions):,} regions, {len(timelines):,} "
            f"timelines, {sum(len(data.entries) for data in timelines):,} entries. "
            f"{release} has the hash {release.content_hash}."
        )
