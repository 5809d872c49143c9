"""Restoring a backup into an empty installation."""

import json
import zlib
from itertools import islice
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model
from pydantic import ValidationError

from curation.errors import Refusal
from curation.wording import listed
from npidb.backups.layout import FILES, FORMAT, MANIFEST, Manifest, models_at, table_path

BATCH_ROWS = 1000


def restore_backup(path: Path) -> Manifest:
    try:
        archive = ZipFile(path)
        manifest = Manifest.model_validate_json(archive.read(MANIFEST))
        damaged = archive.testzip()
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from None
    except (BadZipFile, KeyError, ValidationError, zlib.error):
        raise Refusal(f"{path} is not an npidb backup, or it is damaged or cut short.") from None
    if damaged:
        raise Refusal(f"{path} is damaged at {damaged}.")

    loader = MigrationLoader(connection)
    if manifest.format > FORMAT or not set(manifest.migrations) <= loader.graph.nodes.keys():
        raise Refusal(f"{path} was made by a later version of npidb. Upgrade first.")
    models = models_at(loader, manifest.migrations)
    if missing := sorted({table_path(model) for model in models} - set(archive.namelist())):
        raise Refusal(f"{path} is not whole: it lacks {listed(missing)}.")
    _require_empty(loader)

    for app, migration in manifest.migrations:
        call_command("migrate", app, migration, verbosity=0, skip_checks=True)
    with archive, transaction.atomic():
        for model in models:
            _load_table(archive, model)
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), models):
                cursor.execute(statement)
        _load_files(archive)
    call_command("migrate", verbosity=0, skip_checks=True)
    return manifest


def _require_empty(loader: MigrationLoader) -> None:
    applied = [node for node in loader.applied_migrations if node in loader.graph.nodes]
    if any(model._base_manager.exists() for model in models_at(loader, applied)):
        raise Refusal(
            "This installation has data already, and a restore never replaces any. "
            "Point NPIDB_HOME at an empty folder, or DATABASE_URL at an empty database."
        )


def _load_table(archive: ZipFile, model: type[Model]) -> None:
    fields = {field.attname: field for field in model._meta.concrete_fields}
    for field in fields.values():
        # Rows keep their own times. These fields are a migration state's copies, not the app's.
        field.auto_now = field.auto_now_add = False  # type: ignore[attr-defined]
    with archive.open(table_path(model)) as table:
        while rows := [json.loads(line) for line in islice(table, BATCH_ROWS)]:
            model._base_manager.bulk_create(
                model(**{name: fields[name].to_python(value) for name, value in row.items()})
                for row in rows
            )


def _load_files(archive: ZipFile) -> None:
    for member in archive.namelist():
        if member.startswith(FILES):
            name = member.removeprefix(FILES)
            default_storage.delete(name)  # Left by a restore that was interrupted.
            with archive.open(member) as content:
                default_storage.save(name, File(content))
