"""Storing daily series."""

from collections.abc import Mapping

from django.db import transaction
from django.dispatch import Signal

from curation.access import Actor
from curation.actions.recording import change, lock_study
from curation.errors import NotFound
from curation.findings.checking import STORED_COUNTS
from curation.importing.series import overlaid
from curation.models import Change, Role, Series
from curation.snapshot import SeriesData

# Sent inside the transaction with `study`, when any of its series changed.
counts_changed = Signal()


@transaction.atomic
def save_counts(
    *, actor: Actor, counts: Mapping[str, Mapping[str, SeriesData]], reason: str = ""
) -> int:
    """Lay these series, by region code then name, over those stored. Returns how many changed.

    An unknown day leaves a stored value alone.
    """
    actor.require(Role.MANAGER)
    lock_study(actor.study)
    regions = {region.code: region for region in actor.study.regions.all()}
    if unknown := sorted(counts.keys() - regions.keys()):
        raise NotFound(f"{actor.study} has no region “{unknown[0]}”.")
    stored = {
        (series.region_id, series.name): series.data
        for series in Series.objects.filter(region__study=actor.study)
    }
    rows, history = [], []
    for code, named in counts.items():
        for name, given in named.items():
            before = stored.get((regions[code].pk, name))
            after = overlaid(before, given)
            if after is None or after == before:
                continue
            rows.append(
                Series(region=regions[code], name=name, checksum=after.checksum, **dict(after))
            )
            history.append(
                change(
                    actor,
                    STORED_COUNTS,
                    subject=f"{name} in {code}",
                    reason=reason,
                    before=before and before.as_json(),
                    after=after.as_json(),
                )
            )
    Series.objects.bulk_create(
        rows,
        update_conflicts=True,
        unique_fields=["region", "name"],
        update_fields=["start", "values", "checksum"],
    )
    Change.objects.bulk_create(history)
    if rows:
        counts_changed.send(Series, study=actor.study)
    return len(rows)
