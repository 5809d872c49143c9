"""A release's tables as stored CSV files, written once and then reused."""

import hashlib
from typing import Any
from uuid import uuid4

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone

from curation import jobs
from curation.access import Actor
from curation.errors import NotFound, Refusal
from curation.models import Release, Role
from curation.releases.tables import TABLES, as_csv
from curation.snapshot import Snapshot
from curation.stored import draft_snapshot
from modelling.actions.recipes import choose_recipe, saved_recipe
from modelling.models.recipes import Export, Table
from modelling.recipes import catalogue
from modelling.recipes.engine import build_matrix
from modelling.recipes.schema import validated_recipe
from modelling.recipes.table import features_csv


def fetch_export(
    *, actor: Actor, table: str, release: int | str = "latest", recipe: str | None = None
) -> Export:
    """The export, with its file in storage. If no worker has written that yet, this call does."""
    exports = actor.release(release).exports
    _require_table(table, recipe)
    saved = saved_recipe(actor, recipe)
    export, _ = exports.get_or_create(
        table=table,
        recipe_key=saved.recipe.digest if saved else recipe or "",
        defaults={"recipe": saved and saved.document},
    )
    try:
        store_file(export)
    except Refusal as refusal:
        Export.objects.filter(pk=export.pk).update(status=Export.Status.FAILED, error=str(refusal))
        raise
    return export


def draft_csv(*, actor: Actor, table: str, recipe: str | None = None) -> bytes:
    """The table from the final timelines as they stand. It is not stored."""
    actor.require(Role.ANALYST)
    _require_table(table, recipe)
    snapshot = draft_snapshot(actor, evidence=table == Table.ENTRIES)
    if table != Table.FEATURES:
        return as_csv(TABLES[table](snapshot))
    return features_csv(build_matrix(snapshot, choose_recipe(actor, snapshot, name=recipe)))


def queue_exports(*, release: Release, **_signal: Any) -> None:
    """Have a worker write a new release's tables before anyone asks."""
    for table in Table:
        jobs.enqueue(Export.objects.create(release=release, table=table))


def store_file(export: Export) -> None:
    """Give the export its file, unless it has one. Any number of processes may do so at once.

    The row learns a file's name only after it is written, so half a file is never served.
    """
    known = export.file.name
    if known and default_storage.exists(known):
        return
    content = _content(export, export.release.snapshot())
    content_hash = hashlib.sha256(content).hexdigest()
    name = f"exports/{export.release_id}/{export.table}-{uuid4().hex}.csv"
    name = default_storage.save(name, ContentFile(content))
    was_first = Export.objects.filter(pk=export.pk, file=known).update(
        file=name,
        size=len(content),
        content_hash=content_hash,
        status=Export.Status.SUCCEEDED,
        error="",
        finished_at=timezone.now(),
    )
    if not was_first:
        default_storage.delete(name)
    export.refresh_from_db()


def _content(export: Export, snapshot: Snapshot) -> bytes:
    if export.table != Table.FEATURES:
        return as_csv(TABLES[export.table](snapshot))
    if export.recipe:
        recipe = validated_recipe(export.recipe)
    else:
        recipe = catalogue.recipe_for(snapshot, export.recipe_key)
    return features_csv(build_matrix(snapshot, recipe))


def _require_table(table: str, recipe: str | None) -> None:
    if table not in Table.values:
        raise NotFound(f"There is no table “{table}”. Choose from: {', '.join(Table.values)}.")
    if recipe and table != Table.FEATURES:
        raise Refusal(f"A recipe applies only to the features table, not to {table}.")
