"""Imports that wait on the server: uploaded, previewed, revised, then confirmed or discarded."""

import uuid
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.core.files import File as DjangoFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from curation import jobs
from curation.access import Actor
from curation.actions.imports import (
    ImportRefused,
    import_reading,
    preview_reading,
    read_files,
    require_importable,
)
from curation.errors import Forbidden, NotFound, Refusal, Stale
from curation.importing.preview import Preview
from curation.models import Role
from curation.models.imports import Import, ImportKind
from curation.reading.files import File
from curation.reading.limits import MEGABYTE
from curation.reading.options import Options, validated_options
from curation.reading.text import one_line

# Anything larger goes to a worker, and its page shows progress.
MOST_BYTES_IN_A_REQUEST = 2 * MEGABYTE
WORKBOOKS_UNPACK_TO = 4
KEPT_UNCONFIRMED = timedelta(days=7)


def imports_of(actor: Actor) -> QuerySet[Import]:
    """The study's imports, without their previews, for which there is `preview_for`."""
    actor.require(Role.MANAGER)
    return actor.study.imports.select_related("created_by").defer("preview")


def import_by_id(actor: Actor, pk: int) -> Import:
    if found := imports_of(actor).filter(pk=pk).first():
        return found
    raise NotFound(f"{actor.study} has no such import.")


def preview_for(actor: Actor, import_: Import) -> Preview | None:
    """The stored preview, less what would show the actor a timeline that they are entering."""
    actor.require(Role.MANAGER)
    preview = Preview.model_validate(import_.preview) if import_.preview else None
    names = "timeline__region__code", "timeline__definition__code"
    blind = set(actor.open_rounds().values_list(*names))
    if preview is None or import_.kind != ImportKind.ENTRIES or not blind:
        return preview
    if import_.created_by != actor.user:  # Even its warnings quote the files.
        raise Forbidden("This import may show a timeline on which you have a round open.")
    items = [item for item in preview.items if (item.region, item.code) not in blind]
    return preview.model_copy(update={"items": items})


def upload_files(
    *,
    actor: Actor,
    kind: str,
    files: Sequence["DjangoFile[Any]"],
    options: Options,
    confirmed: bool = False,
) -> Import:
    """Keep the files and preview them, or with `confirmed` import them straight away."""
    require_importable(actor, kind, [file.size for file in files])
    _discard(_pending(actor).filter(created_at__lt=timezone.now() - KEPT_UNCONFIRMED))
    stored = [
        {
            "name": one_line(file.name or "")[-200:] or "upload",
            "size": file.size,
            "path": default_storage.save(f"imports/{uuid.uuid4().hex}", file),
        }
        for file in files
    ]
    import_ = Import.objects.create(
        study=actor.study,
        kind=kind,
        files=stored,
        options=options.model_dump(mode="json"),
        confirmed=confirmed,
        created_by=actor.user,
    )
    return _started(import_)


def revise_import(*, actor: Actor, import_: Import, options: Options) -> Import:
    """Preview the same files again under other options."""
    stated = options.model_dump(mode="json")
    return _requeued(actor, import_, options=stated, confirmed=False, revision=F("revision") + 1)


def confirm_import(*, actor: Actor, import_: Import, revision: int | None = None) -> Import:
    """Import the files as previewed. `revision` is that of the preview that the user saw."""
    if revision not in (None, import_.revision):
        raise Stale("The options were changed elsewhere. Look at the preview again.")
    return _requeued(actor, import_, confirmed=True)


def discard_import(*, actor: Actor, import_: Import) -> None:
    """Stop the import, if it is under way, and delete its files."""
    actor.require(Role.MANAGER)
    if not _discard(_pending(actor).filter(pk=import_.pk)):
        raise Stale("This import is already done or discarded.")


def work_on(lease: jobs.Lease[Import]) -> dict[str, Any] | None:
    """The job itself, with the rights that its creator has by now."""
    import_ = lease.job
    user, study = import_.created_by, import_.study
    actor = Actor.member(user, study.slug) if user else Actor.command(study)

    def progress(doing: str, share: float) -> None:
        if not lease.update(progress={"doing": doing, "share": share}):
            raise Refusal("The import was discarded.")

    options = validated_options(import_.options)
    reading = read_files(
        actor=actor, kind=import_.kind, files=_files(import_), options=options, progress=progress
    )
    if not import_.confirmed:
        return {"preview": preview_reading(actor=actor, reading=reading).model_dump(mode="json")}
    progress("Checking and storing", 0.9)
    try:
        # The data and the word that they are in are committed together.
        with transaction.atomic():
            done = import_reading(actor=actor, reading=reading).model_dump(mode="json")
            if not lease.finish(Import.Status.SUCCEEDED, preview=done, error=""):
                raise Refusal("The import was discarded.")
    except ImportRefused as refusal:
        lease.update(preview=refusal.preview.model_dump(mode="json"))
        raise Refusal(refusal.message) from None
    _delete_files(import_)
    return None


def _files(import_: Import) -> list[File]:
    files = []
    for file in import_.files:
        try:
            with default_storage.open(file["path"]) as stream:
                files.append(File(file["name"], stream.read()))
        except FileNotFoundError:
            raise Refusal(f"{file['name']} is no longer kept. Upload it again.") from None
    return files


def _requeued(actor: Actor, import_: Import, **fields: Any) -> Import:
    actor.require(Role.MANAGER)
    if import_.study_id != actor.study.pk or import_.created_by != actor.user:
        raise Forbidden("Only the person who uploaded these files can go on with them.")
    waiting = _pending(actor).filter(
        pk=import_.pk,
        revision=import_.revision,
        status__in=[Import.Status.SUCCEEDED, Import.Status.FAILED],
    )
    afresh = {"attempts": 0, "progress": {}, "error": "", "preview": None, "finished_at": None}
    if not waiting.update(status=Import.Status.QUEUED, **afresh, **fields):
        raise Stale("This import is under way, done or discarded, so it cannot be changed.")
    return _started(import_)


def _started(import_: Import) -> Import:
    size = sum(
        file["size"] * (WORKBOOKS_UNPACK_TO if file["name"].endswith((".xlsx", ".ods")) else 1)
        for file in import_.files
    )
    if size > MOST_BYTES_IN_A_REQUEST:
        jobs.enqueue(import_)
    else:
        jobs.run(Import, import_.pk, work_on)
    return Import.objects.get(pk=import_.pk)


def _pending(actor: Actor) -> QuerySet[Import]:
    imports = actor.study.imports.exclude(status=Import.Status.CANCELLED)
    return imports.exclude(status=Import.Status.SUCCEEDED, confirmed=True)


def _discard(imports: QuerySet[Import]) -> bool:
    discarded = False
    for import_ in imports.defer("preview"):
        still_pending = imports.filter(pk=import_.pk)
        if still_pending.update(
            status=Import.Status.CANCELLED, preview=None, finished_at=timezone.now()
        ):
            _delete_files(import_)
            discarded = True
    return discarded


def _delete_files(import_: Import) -> None:
    for file in import_.files:
        default_storage.delete(file["path"])
