from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from curation.commands import NpidbCommand
from npidb.backups import write_backup


class Command(NpidbCommand):
    help = "Write every study, account and stored file to one zip file, while the server runs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a file that does not exist yet")

    def handle(self, file: Path, **_options: Any) -> str:
        manifest = write_backup(file)
        return f"Wrote {sum(manifest.rows.values()):,} rows and {manifest.files:,} files to {file}."
