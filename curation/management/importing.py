"""What the import commands share: their options, and how they tell what happened."""

import json
import re
from argparse import ArgumentParser, ArgumentTypeError
from typing import Any, ClassVar

from curation.access import Actor
from curation.actions.imports import ImportRefused, import_files
from curation.commands import NpidbCommand
from curation.findings.queries import finding_counts
from curation.importing.preview import Preview
from curation.reading.files import files_at
from curation.reading.layouts.catalogue import READERS
from curation.reading.options import Options, validated_options
from curation.wording import counted, listed

MOST_WARNINGS_SHOWN = 30


def _pairs(text: str) -> list[tuple[str, str]]:
    """`a=b,c=d`, where a heading may itself hold a comma."""
    return [_pair(part) for part in re.split(r",(?=\s*\w+\s*=)", text)]


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise ArgumentTypeError(f"“{text}” needs the form NAME=VALUE")
    return name.strip(), value.strip()


class ImportCommand(NpidbCommand):
    kind: ClassVar[str]

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("slug", metavar="SLUG")
        add("files", metavar="FILE", nargs="+", help="CSV or a workbook")
        add("--dry-run", action="store_true", help="say what would happen, and store nothing")
        add("--json", action="store_true", help="print the whole preview as JSON")
        add("--layout", choices=[layout.name for layout in READERS[self.kind].layouts])
        add("--encoding", help="such as utf-8, cp1250 or latin-1")
        add("--sheet", help="the sheet of a workbook")
        add("--decimal", choices=["point", "comma"], help="the decimal mark")
        add(
            "--map",
            dest="columns",
            metavar="NAME=COLUMN,…",
            type=_pairs,
            action="extend",
            help="the column that holds each part; an empty COLUMN leaves it out",
        )
        add(
            "--region",
            dest="regions",
            metavar="NAME=CODE",
            type=_pair,
            action="append",
            help="match a name in the file with a region, and remember it as an alias",
        )
        unknown = parser.add_mutually_exclusive_group()
        for flag, choice, text in (
            ("--create-regions", "create", "add the regions that the study lacks"),
            ("--skip-unknown-regions", "skip", "leave out the regions that the study lacks"),
        ):
            unknown.add_argument(
                flag, dest="unknown_regions", action="store_const", const=choice, help=text
            )

    def add_date_order(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--dates", choices=["dmy", "mdy", "ymd"], help="the order in dates such as 1/2/20"
        )

    def handle(self, *, slug: str, files: list[str], dry_run: bool, **given: Any) -> None:
        actor = Actor.command(slug)
        stated = {name: given[name] for name in Options.model_fields if given.get(name) is not None}
        stated |= {name: dict(stated[name]) for name in ("columns", "regions") if name in stated}
        preview = import_files(
            actor=actor,
            kind=self.kind,
            files=files_at(files),
            options=validated_options(stated),
            dry_run=dry_run,
        )
        if given["json"]:
            self.stdout.write(json.dumps(preview.model_dump(mode="json"), indent=2))
        if preview.problems:
            raise ImportRefused(preview)
        self.tell_how_it_was_read(preview)
        if not given["json"]:
            self.tell_the_outcome(actor, preview, dry_run=dry_run)

    def tell_how_it_was_read(self, preview: Preview) -> None:
        for file in preview.files:
            self.stderr.write(f"{file.file}: {'; '.join(file.in_words)}.")
        for warning in preview.warnings[:MOST_WARNINGS_SHOWN]:
            self.stderr.write(f"Warning: {warning}")
        if unshown := preview.warnings[MOST_WARNINGS_SHOWN:]:
            self.stderr.write(f"{counted(len(unshown), 'more warning')}; --json lists them.")

    def tell_the_outcome(self, actor: Actor, preview: Preview, *, dry_run: bool) -> None:
        self.stdout.write(
            f"{preview.unit.capitalize()}: {preview.added:,} added, {preview.changed:,} changed, "
            f"{preview.unchanged:,} unchanged."
        )
        if preview.new_regions and self.kind != "regions":
            self.stdout.write(f"New regions: {listed(preview.new_regions)}.")
        if dry_run:
            self.stdout.write("This was a dry run, so nothing was stored.")
            return
        slug = actor.study.slug
        if self.kind == "entries" and (conflicts := actor.conflicts().count()):
            self.stdout.write(f"{counted(conflicts, 'conflict')}: see `npidb compare {slug}`.")
        errors, warnings, _waived = finding_counts(actor)
        if errors or warnings:
            self.stdout.write(
                f"The study has {counted(errors, 'error')} and {counted(warnings, 'warning')}: "
                f"see `npidb check_study {slug}`."
            )
