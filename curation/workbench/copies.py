"""Entries copied from another region, and whether their origin still says the same.

A copy is made from, and compared with, only rounds that the actor may see. Pages do not even name
a copy's origin to someone who may not see it, since the copy would then tell what it says.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from django.db.models import Q, QuerySet

from curation.access import Actor
from curation.content import EntryData, Origin, TimelineData
from curation.models import Entry, Region, Round, RoundKind, Timeline
from curation.periods import DAY, overlap
from curation.workbench.draft_reading import read_draft
from curation.workbench.drafts import Draft


class Copy(NamedTuple):
    """The entry at `position` came from the round `origin`."""

    position: int
    entry: EntryData
    origin: Round
    changed: bool


def parents_entries(actor: Actor, timeline: Timeline) -> tuple[Round, list[EntryData]] | None:
    """Copies from the nearest ancestor's final timeline, or else the actor's own round of it.

    Never another person's round: their round here may well be a copy of that one.
    """
    rounds = actor.rounds().filter(
        Q(kind=RoundKind.FINAL) | Q(author=actor.user),
        timeline__definition=timeline.definition,
        submitted_at__isnull=False,
    )
    region: Region | None = timeline.region
    while region := region and region.parent:
        found = rounds.filter(timeline__region=region).select_related("timeline__region")
        if source := min(found, key=lambda r: r.kind != RoundKind.FINAL, default=None):
            data = source.data
            origin = Origin(region=region.code, round=source.kind, digest=data.digest)
            # Only an entry can remember its origin, so "never in force" becomes one.
            entries = data.entries or (EntryData(value=0, start_evidence=data.evidence),)
            return source, [entry.model_copy(update={"origin": origin}) for entry in entries]
    return None


def copy_of(entry: EntryData, source: Round) -> EntryData:
    """A copy that follows this one entry, whatever happens to the others of its round."""
    region = source.timeline.region.code
    origin = Origin(region=region, round=source.kind, digest=_entry_digest(entry))
    return entry.model_copy(update={"origin": origin})


def laid_over(entries: Iterable[EntryData], top: EntryData) -> list[EntryData]:
    """These entries with `top` among them, cut back where it covers their days."""
    kept = [top]
    for entry in entries:
        if not overlap(entry, top):
            kept.append(entry)
            continue
        if top.start and (entry.start is None or entry.start < top.start):
            cut = {"end": top.start - DAY, "end_evidence": top.start_evidence}
            kept.append(entry.model_copy(update=cut))
        if top.end and (entry.end is None or entry.end > top.end):
            cut = {"start": top.end + DAY, "start_evidence": top.end_evidence}
            kept.append(entry.model_copy(update=cut))
    return kept


def copies_in(actor: Actor, contents: Mapping[Round, TimelineData]) -> dict[Round, list[Copy]]:
    """The copies in each of these rounds, if it has any."""
    copied = [
        (round_, position, entry, entry.origin)
        for round_, data in contents.items()
        for position, entry in enumerate(data.entries)
        if entry.origin
    ]
    if not copied:
        return {}
    candidates = actor.rounds().filter(
        timeline__region__code__in={origin.region for *_, origin in copied},
        timeline__definition__in={round_.timeline.definition_id for round_, *_ in copied},
    )
    origins = {
        (r.timeline.region.code, r.timeline.definition_id, r.kind): (r, _digests(data))
        for r, data in _as_they_stand(actor, candidates).items()
    }
    found: dict[Round, list[Copy]] = {}
    for round_, position, entry, origin in copied:
        if match := origins.get((origin.region, round_.timeline.definition_id, origin.round)):
            source, digests = match
            copy = Copy(position, entry, source, origin.digest not in digests)
            found.setdefault(round_, []).append(copy)
    return found


def outdated_copies(actor: Actor, rounds: QuerySet[Round]) -> list[tuple[Round, Round]]:
    """Each of these rounds that holds a copy whose origin has changed, with that origin."""
    copied = Entry.objects.filter(origin__isnull=False, round__timeline__study=actor.study)
    with_copies = set(copied.order_by().values_list("round", flat=True))
    rounds = rounds.filter(Q(pk__in=with_copies) | Q(draft__isnull=False))
    return [
        (round_, changed[0])
        for round_, copies in copies_in(actor, _as_they_stand(actor, rounds)).items()
        if (changed := [copy.origin for copy in copies if copy.changed])
    ]


def _as_they_stand(actor: Actor, rounds: QuerySet[Round]) -> dict[Round, TimelineData]:
    """Dates, values and origins, taken from the draft where a round has one."""
    entries: dict[int, list[dict[str, object]]] = {}
    fields = ("start", "end", "value", "households", "origin")
    for entry in Entry.objects.filter(round__in=rounds).values("round", *fields):
        entries.setdefault(entry.pop("round"), []).append(entry)
    contents = {}
    for round_ in rounds.select_related("timeline__region", "timeline__definition").order_by("pk"):
        if draft := Draft.stored_in(round_):
            definition = round_.timeline.definition.data
            contents[round_] = read_draft(draft, definition, actor.study.window).data
        else:
            contents[round_] = TimelineData.model_validate({"entries": entries.get(round_.pk, ())})
    return contents


def _digests(data: TimelineData) -> set[str]:
    return {data.digest, *map(_entry_digest, data.entries)}


def _entry_digest(entry: EntryData) -> str:
    return f"entry-{TimelineData(entries=(entry,)).digest}"
