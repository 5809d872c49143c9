from argparse import ArgumentParser
from datetime import date
from pathlib import Path
from typing import Any

from django.db import transaction

from curation.actions.imports import import_files
from curation.actions.studies import create_study
from curation.codebook import Codebook, parse_codebook, preset_codebook, preset_names
from curation.commands import NpidbCommand
from curation.errors import Refusal
from curation.periods import Window
from curation.reading.dates import looks_like_date, read_date
from curation.reading.delimited import decode
from curation.reading.files import files_at
from curation.reading.options import Options
from curation.reading.text import Unreadable, quoted
from curation.wording import counted


class Command(NpidbCommand):
    help = "Make an empty study from a codebook, a window and perhaps a table of regions."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("slug", metavar="SLUG", help="the study's name in addresses and commands")
        add(
            "--codebook",
            required=True,
            metavar="NAME|FILE",
            help=f"{', '.join(preset_names())}, or a TOML or JSON file",
        )
        add("--start", required=True, metavar="DATE", help="the window's first day")
        add("--end", required=True, metavar="DATE", help="the window's last day")
        add("--regions", metavar="FILE", help="code,name[,parent,population,aliases]")
        add("--name", default="", help="default: the slug")

    @transaction.atomic
    def handle(self, *, slug: str, regions: str | None, **options: Any) -> None:
        actor = create_study(
            creator=None,
            slug=slug,
            name=options["name"],
            start=_day("--start", options["start"]),
            end=_day("--end", options["end"]),
            codebook=_codebook(options["codebook"]),
        )
        if regions:
            files = files_at([regions])
            adding = Options(unknown_regions="create")
            preview = import_files(actor=actor, kind="regions", files=files, options=adding)
            for warning in preview.warnings:
                self.stderr.write(f"Warning: {warning}")
        study = actor.study
        self.stdout.write(
            f"Created {slug}: {study.start} to {study.end}, "
            f"{counted(study.definitions.count(), 'NPI')}, "
            f"{counted(study.regions.count(), 'region')}."
        )


def _day(flag: str, text: str) -> date:
    try:
        if not looks_like_date(text):
            raise Unreadable(f"{quoted(text)} is not a date.")
        return read_date(text, Window(date.min, date.max))
    except Unreadable as fault:
        raise Refusal(f"{flag}: {fault} Write it like 2020-09-14.") from None


def _codebook(name: str) -> Codebook:
    path = Path(name)
    if name in preset_names() or not (path.suffix or path.exists()):
        return preset_codebook(name)
    return parse_codebook(decode(files_at([path])[0].data)[0])
