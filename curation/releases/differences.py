"""Which regions differ between two releases, or a release and the draft."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

from curation.access import Actor
from curation.models import Entry, Release, Series
from curation.releases.changes import RegionChange, outline_changes, region_change
from curation.releases.editions import Outline, RegionPart, part_checksum, parts_of
from curation.stored import draft_snapshot, standing_rounds


class Edition(NamedTuple):
    """One side of a difference: a release, or the draft. `checksums` are by region."""

    label: str
    outline: Outline
    checksums: Mapping[str, str]
    parts: Callable[[Collection[str]], Mapping[str, RegionPart]]

    @classmethod
    def of_release(cls, release: Release) -> "Edition":
        return cls(
            str(release),
            release.outline,
            dict(release.parts.values_list("code", "checksum")),
            lambda codes: {p.code: p.data for p in release.parts.filter(code__in=codes)},
        )

    @classmethod
    def of_draft(cls, actor: Actor) -> "Edition":
        """Without the timelines that the actor is blind to."""
        study, rounds = actor.study, standing_rounds(actor)
        timelines = _by_region(
            rounds.values_list("timeline__region", "timeline__definition__code", "checksum")
        )
        counts = _by_region(
            Series.objects.filter(region__study=study).values_list("region", "name", "checksum")
        )
        regions = study.regions.select_related("parent")
        checksums = {r.code: part_checksum(r.data, timelines[r.pk], counts[r.pk]) for r in regions}
        outline = Outline(
            format=1,
            study=study.data,
            codebook=study.codebook(),
            regions=sum(region.tracked for region in regions),
            known_timelines=sum(map(len, timelines.values())),
            entries=Entry.objects.filter(round__in=rounds).count(),
            series=tuple(sorted({name for named in counts.values() for name in named})),
        )

        def parts(codes: Collection[str]) -> dict[str, RegionPart]:
            return {p.region.code: p for p in parts_of(draft_snapshot(actor, only=codes))}

        return cls("Draft", outline, checksums, parts)


class Difference(NamedTuple):
    """What changed from one edition to another. Only the regions asked for are unpacked."""

    before: Edition
    after: Edition

    def general(self) -> list[str]:
        return outline_changes(self.before.outline, self.after.outline)

    def changed_regions(self) -> list[str]:
        before, after = self.before.checksums, self.after.checksums
        return sorted(code for code in {*before, *after} if before.get(code) != after.get(code))

    def in_regions(self, codes: Collection[str]) -> list[RegionChange]:
        before, after = self.before.parts(codes), self.after.parts(codes)
        outlines = self.before.outline, self.after.outline
        return [region_change(before.get(code), after.get(code), *outlines) for code in codes]


def _by_region(rows: Iterable[tuple[int, str, str]]) -> dict[int, dict[str, str]]:
    checksums: dict[int, dict[str, str]] = defaultdict(dict)
    for region, name, checksum in rows:
        checksums[region][name] = checksum
    return checksums
