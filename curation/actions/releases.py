"""Cutting releases."""

from django.db import transaction
from django.db.models import Max
from django.dispatch import Signal

from curation.access import Actor
from curation.actions.recording import lock_study, record
from curation.contents import draft_snapshot
from curation.models import Release, Role, Timeline

# Sent inside the transaction with `release`.
release_created = Signal()


@transaction.atomic
def create_release(*, actor: Actor, notes: str = "") -> Release:
    """Freeze the final timelines, codebook, regions and counts. Other timelines are unknown."""
    actor.require(Role.MANAGER)
    study = actor.study
    lock_study(study)
    # No timeline may change between the queries that read it.
    list(study.timelines.select_for_update(no_key=True).order_by("pk").values_list("pk"))
    # A release is whole even if the manager who cuts it is blind to part of it.
    content, content_hash = draft_snapshot(Actor.command(study)).pack()
    number = (study.releases.aggregate(last=Max("number"))["last"] or 0) + 1
    release = Release.objects.create(
        study=study,
        number=number,
        notes=notes,
        content=content,
        content_hash=content_hash,
        created_by=actor.user,
    )
    newly_released = study.timelines.active().filter(
        status=Timeline.Status.FINAL, first_release=None
    )
    newly_released.update(first_release=number)
    record(actor, "cut", subject=str(release), reason=notes, after={"content_hash": content_hash})
    release_created.send(Release, release=release)
    return release
