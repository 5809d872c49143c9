"""Reading releases, and what the next one would hold."""

from django.db.models import Count, Q, QuerySet

from curation.access import Actor
from curation.errors import NotFound
from curation.models import Release, Timeline
from curation.models.releases import ReleasePart
from curation.releases.editions import RegionPart
from curation.wording import in_words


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


def released_regions(release: Release, search: str = "") -> QuerySet[ReleasePart]:
    parts = release.parts.defer("content").exclude(tracked=False)
    if search:
        named = Q(name__icontains=search) | Q(parent_name__icontains=search)
        return parts.filter(named | Q(code__iexact=search))
    return parts


def citation(release: Release) -> str:
    study = release.outline.study
    simulated = " Simulated data." if study.simulated else ""
    return (
        f"{study.name}. Release {release.number}, "
        f"{in_words(release.created_at.date())} [Data set].{simulated} "
        f"SHA-256 {release.content_hash}."
    )
