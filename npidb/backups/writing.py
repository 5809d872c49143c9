"""Writing a backup while people go on working."""

import json
import shutil
import tempfile
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model
from django.utils import timezone

from curation.errors import Refusal
from npidb.backups.layout import (
    FILES,
    FORMAT,
    LEFT_OUT_APPS,
    MANIFEST,
    Manifest,
    models_at,
    table_path,
)


def write_backup(path: Path) -> Manifest:
    """Write the backup to a new file, which appears only once it is whole."""
    if path.exists():
        raise Refusal(f"{path} exists already, and a backup never replaces a file.")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder) / path.name
            draft.touch(mode=0o600)
            with ZipFile(draft, "w", ZIP_DEFLATED) as archive:
                manifest = _write_tables(archive)
                # A file is stored before the row that names it, so files come second.
                manifest.files = _write_files(archive)
                archive.writestr(MANIFEST, manifest.model_dump_json(indent=2))
            draft.replace(path)
    except OSError as error:
        raise Refusal(f"Cannot write {path}: {error.strerror}.") from None
    return manifest


def _write_tables(archive: ZipFile) -> Manifest:
    loader = MigrationLoader(connection)
    migrations = [leaf for leaf in loader.graph.leaf_nodes() if leaf[0] not in LEFT_OUT_APPS]
    manifest = Manifest(format=FORMAT, created_at=timezone.now(), migrations=migrations)
    with _one_moment():
        for model in models_at(loader, migrations):
            manifest.rows[model._meta.label_lower] = _write_table(archive, model)
    return manifest


def _write_table(archive: ZipFile, model: type[Model]) -> int:
    count = 0
    with archive.open(table_path(model), "w", force_zip64=True) as table:
        for row in model._base_manager.order_by("pk").values().iterator(chunk_size=200):
            table.write(json.dumps(row, default=_as_text).encode() + b"\n")
            count += 1
    return count


def _as_text(value: object) -> str:
    """Text that the value's field reads back exactly, microseconds included."""
    return b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


@contextmanager
def _one_moment() -> Iterator[None]:
    """See the database as it is now throughout, without holding up anyone who writes."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
        return
    # `atomic` would take SQLite's write lock.
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _write_files(archive: ZipFile) -> int:
    count = 0
    for name in _stored_names(""):
        with (
            suppress(FileNotFoundError),  # Deleted since it was listed.
            default_storage.open(name) as stored,
            archive.open(FILES + name, "w", force_zip64=True) as copy,
        ):
            shutil.copyfileobj(stored, copy)
            count += 1
    return count


def _stored_names(prefix: str) -> Iterator[str]:
    try:
        folders, files = default_storage.listdir(prefix)
    except FileNotFoundError:
        return
    yield from (prefix + name for name in files)
    for folder in folders:
        yield from _stored_names(f"{prefix}{folder}/")
