from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from curation.commands import NpidbCommand
from npidb.backups import restore_backup


class Command(NpidbCommand):
    help = "Restore a backup into an empty installation, on either kind of database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a file written by `npidb backup`")

    def prepare_database(self) -> None:
        """The backup says which migrations to start from."""

    def handle(self, file: Path, **_options: Any) -> str:
        manifest = restore_backup(file)
        return (
            f"Restored {sum(manifest.rows.values()):,} rows and {manifest.files:,} files, "
            f"as of {manifest.created_at:%Y-%m-%d %H:%M} UTC."
        )
