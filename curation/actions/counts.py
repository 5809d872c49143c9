"""Storing daily series."""

from collections.abc import Mapping
from datetime import date

from django.db import transaction
from django.dispatch import Signal

from curation.access import Actor
from curation.actions.recording import change, lock_study
from curation.errors import NotFound
from curation.models import Change, Role, Series
from curation.periods import DAY, Window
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
                    "stored counts of",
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


def overlaid(stored: SeriesData | None, given: SeriesData) -> SeriesData | None:
    """The known days of both, from the first to the last; None if there are none."""
    if stored is None and given.values and None not in (given.values[0], given.values[-1]):
        return given
    known: dict[date, float] = {}
    for series in filter(None, (stored, given)):
        days = enumerate(series.values)
        known |= {series.start + i * DAY: value for i, value in days if value is not None}
    if not known:
        return None
    span = Window(min(known), max(known))
    return SeriesData(start=span.start, values=tuple(known.get(day) for day in span))
