"""Reading releases, and what the next one would hold."""

from django.db.models import Count

from curation.access import Actor
from curation.editions import RegionPart
from curation.errors import NotFound
from curation.models import Release, Timeline


def left_unknown(actor: Actor) -> dict[Timeline.Status, int]:
    """How many timelines a release cut now would hold as unknown, by their status."""
    unfinished = actor.study.timelines.active().exclude(status=Timeline.Status.FINAL)
    counts = dict(unfinished.values_list("status").annotate(Count("pk")))
    return {status: counts[status] for status in Timeline.Status if status in counts}


def released_region(release: Release, code: str) -> RegionPart:
    part = release.parts.filter(code=code).first()
    if part is None:
        raise NotFound(f"{release} has no region “{code}”.")
    return part.data
