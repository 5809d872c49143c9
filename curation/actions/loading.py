"""Making a whole study at once from published data."""

from django.db import transaction

from curation.actions.counts import save_counts
from curation.actions.regions import save_regions
from curation.actions.releases import create_release
from curation.actions.rounds import import_rounds
from curation.actions.studies import create_study
from curation.models import Release, RoundKind
from curation.snapshot import Snapshot


@transaction.atomic
def load_snapshot(*, snapshot: Snapshot, reason: str) -> Release:
    """Make the study that the snapshot describes, with its timelines final, and release it."""
    actor = create_study(creator=None, codebook=snapshot.codebook, **snapshot.study.model_dump())
    save_regions(actor=actor, regions=snapshot.regions, reason=reason)
    contents = {
        timeline: data
        for timeline in actor.study.timelines.select_related("region", "definition").order_by("pk")
        if (data := snapshot.timeline(timeline.region.code, timeline.definition.code))
    }
    import_rounds(actor=actor, kind=RoundKind.FINAL, contents=contents, reason=reason)
    save_counts(actor=actor, counts=snapshot.counts, reason=reason)
    return create_release(actor=actor, notes=reason)
