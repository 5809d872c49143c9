"""Reading releases, and what the next one would hold."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from django.db.models import Count, Q, QuerySet

from curation.access import Actor
from curation.errors import NotFound
from curation.models import Release, Timeline
from curation.models.releases import ReleasePart
from curation.releases.changes import RegionChange, outline_changes, region_change
from curation.releases.editions import Outline, RegionPart, parts_of
from curation.stored import draft_snapshot
from curation.validation import in_words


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


class Edition(NamedTuple):
    """One side of a difference: a release, or the draft. `digests` are by region."""

    label: str
    outline: Outline
    digests: Mapping[str, str]
    parts: Callable[[Collection[str]], Mapping[str, RegionPart]]

    @classmethod
    def of_release(cls, release: Release) -> "Edition":
        return cls(
            str(release),
            release.outline,
            dict(release.parts.values_list("code", "digest")),
            lambda codes: {p.code: p.data for p in release.parts.filter(code__in=codes)},
        )

    @classmethod
    def of_draft(cls, actor: Actor) -> "Edition":
        """Without the timelines that the actor is blind to."""
        snapshot = draft_snapshot(actor)
        parts = {part.region.code: part for part in parts_of(snapshot)}
        digests = {code: part.digest for code, part in parts.items()}
        return cls("Draft", Outline.of(snapshot), digests, lambda _codes: parts)


class Difference(NamedTuple):
    """What changed from one edition to another. Only the regions asked for are unpacked."""

    before: Edition
    after: Edition

    def general(self) -> list[str]:
        return outline_changes(self.before.outline, self.after.outline)

    def changed_regions(self) -> list[str]:
        before, after = self.before.digests, self.after.digests
        return sorted(code for code in {*before, *after} if before.get(code) != after.get(code))

    def in_regions(self, codes: Collection[str]) -> list[RegionChange]:
        before, after = self.before.parts(codes), self.after.parts(codes)
        outlines = self.before.outline, self.after.outline
        return [region_change(before.get(code), after.get(code), *outlines) for code in codes]


def citation(release: Release) -> str:
    study = release.outline.study
    simulated = " Simulated data." if study.simulated else ""
    return (
        f"{study.name}. Release {release.number}, "
        f"{in_words(release.created_at.date())} [Data set].{simulated} "
        f"SHA-256 {release.content_hash}."
    )
