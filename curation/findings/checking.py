"""Keeping a study's stored findings in step with its data."""

import hashlib
from collections.abc import Collection, Iterable
from typing import Any

from django.db import transaction
from django.db.models import Max, Q, QuerySet

from curation.checks import CHECKS, Scope
from curation.checks.counts import CHECKED_SERIES
from curation.checks.study import Batch, Located, Material
from curation.models import Round, RoundKind, Series, Study, Timeline
from curation.models.findings import Checkup, Finding
from curation.snapshot import RegionData
from curation.stored import contents_of, counts_of

# Beyond this many changed timelines, it is quicker to read everything than to pick.
MOST_PICKED = 100
# The action under which history records new counts. The latest tells whether checks are behind.
STORED_COUNTS = "stored counts of"
WAIVER_FIELDS = ("waived_at", "waived_by", "waiver_reason")


@transaction.atomic
def check_everything(study: Study) -> None:
    checkup = lock_findings(study)
    checkup.setup, checkup.counts = _setup_digest(study), _last_change_of_counts(study)
    material, timelines = _material(study), study.timelines.active()
    _add_rounds(material, timelines, evidence=True)
    _add_counts(material, study)
    _store(study, material, material.all_batches(), timelines, study.findings.all())
    checkup.save()


def check_timelines(study: Study, timelines: Collection[Timeline], **_signal: Any) -> None:
    """Redo the checks that read these timelines. Runs inside the transaction that changed them."""
    if len(timelines) > MOST_PICKED:
        check_everything(study)
        return
    lock_findings(study)
    material = _material(study)
    batches = set().union(
        *(material.batches_reading(t.region.code, t.definition.code) for t in timelines)
    )
    parents = {batch.region for batch in batches if batch.scope == Scope.RELATIVES}
    related = Q(region__code__in=parents) | Q(region__parent__code__in=parents)
    read = study.timelines.active().filter(
        Q(region__in={t.region_id for t in timelines})
        | Q(related, definition__in={t.definition_id for t in timelines})
    )
    read = Timeline.objects.filter(pk__in=list(read.values_list("pk", flat=True)))
    changed = Q(pk__in=[timeline.pk for timeline in timelines])
    _add_rounds(material, read.exclude(changed), evidence=False)
    _add_rounds(material, read.filter(changed), evidence=True)
    stored = study.findings.filter(batch__in=[str(batch) for batch in batches])
    _store(study, material, batches, read, stored)


@transaction.atomic
def check_if_outdated(study: Study, **_signal: Any) -> None:
    """Catch up with any change to the set-up, the counts or the checks themselves."""
    checkup = lock_findings(study)
    if checkup.setup != _setup_digest(study):
        check_everything(study)
    elif checkup.counts != (latest := _last_change_of_counts(study)):
        material, stored = _material(study), study.findings.filter(scope=Scope.COUNTS)
        _add_counts(material, study)
        _store(study, material, material.count_batches(), Timeline.objects.none(), stored)
        checkup.counts = latest
        checkup.save()


def is_up_to_date(study: Study) -> bool:
    current = {"setup": _setup_digest(study), "counts": _last_change_of_counts(study)}
    return Checkup.objects.filter(study=study, **current).exists()


def lock_findings(study: Study) -> Checkup:
    """Taken after any lock on the study or its timelines, never before."""
    return Checkup.objects.select_for_update().get_or_create(study=study)[0]


def region_tree(study: Study) -> dict[str, RegionData]:
    rows = study.regions.values_list("code", "name", "parent__code", "tracked")
    return {
        code: RegionData(code=code, name=name, parent=parent, tracked=tracked)
        for code, name, parent, tracked in rows
    }


def _setup_digest(study: Study) -> str:
    facts = (
        [(check.code, check.explanation) for check in CHECKS.values()],
        study.window,
        study.codebook().model_dump(exclude={"definitions": {"__all__": {"guidance", "aliases"}}}),
        list(study.regions.order_by("pk").values_list("pk", "name", "parent", "tracked")),
    )
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def _last_change_of_counts(study: Study) -> int:
    changes = study.changes.filter(timeline=None, action=STORED_COUNTS)
    return changes.aggregate(last=Max("pk", default=0))["last"]


def _material(study: Study) -> Material:
    material = Material(study.window, study.codebook(), region_tree(study))
    material.trackers = [
        tracker.data(set(tracker.mapping.regions.values())) for tracker in study.trackers.all()
    ]
    return material


def _add_counts(material: Material, study: Study) -> None:
    series = Series.objects.filter(region__study=study, name__in=CHECKED_SERIES)
    material.counts = counts_of(series)


def _add_rounds(material: Material, timelines: QuerySet[Timeline], *, evidence: bool) -> None:
    rounds = Round.objects.filter(timeline__in=timelines, submitted_at__isnull=False)
    rows = list(
        rounds.values_list(
            "pk", "timeline__region__code", "timeline__definition__code", "kind", "submitted_at"
        )
    )
    finalised = {(region, npi): at for _, region, npi, kind, at in rows if kind == RoundKind.FINAL}
    contents = contents_of(rounds, evidence=evidence)
    for pk, region, npi, kind, at in rows:
        final_at = finalised.get((region, npi))
        is_superseded = kind != RoundKind.FINAL and at and final_at and at <= final_at
        if pk in contents:  # One reopened between the queries is checked again by that change.
            shelf = material.superseded if is_superseded else material.rounds
            shelf.setdefault((region, npi), {})[kind] = contents[pk]


def _store(
    study: Study,
    material: Material,
    batches: Iterable[Batch],
    timelines: QuerySet[Timeline],
    stored: QuerySet[Finding],
) -> None:
    """Replace the `stored` findings with what the batches find, keeping those that still stand."""
    found = {
        (located.fingerprint, located.round_kind): (batch, located)
        for batch in sorted(batches)
        for located in material.run(batch)
    }
    gone, waivers = [], {}
    for row in stored.values("pk", "fingerprint", "round_kind", "batch", "message", *WAIVER_FIELDS):
        key = row["fingerprint"], row["round_kind"]
        now = found.get(key)
        if now and (str(now[0]), now[1].fault.message) == (row["batch"], row["message"]):
            del found[key]
            continue
        gone.append(row["pk"])
        if row["waived_at"]:  # It carries over if only the wording or the round has changed.
            waivers[row["fingerprint"]] = {name: row[name] for name in WAIVER_FIELDS}
    Finding.objects.filter(pk__in=gone).delete()
    if found:
        ids = _ids(study, timelines)
        Finding.objects.bulk_create(
            _finding(study, batch, located, ids, waivers.get(fingerprint, {}))
            for (fingerprint, _), (batch, located) in found.items()
        )


def _ids(study: Study, timelines: QuerySet[Timeline]) -> dict[tuple[str, str], int]:
    """Timelines' ids by region and NPI, and regions' ids by region and no NPI."""
    rows = timelines.values_list("region__code", "definition__code", "pk")
    return {(region, npi): pk for region, npi, pk in rows} | {
        (code, ""): pk for code, pk in study.regions.values_list("code", "pk")
    }


def _finding(
    study: Study,
    batch: Batch,
    located: Located,
    ids: dict[tuple[str, str], int],
    waiver: dict[str, Any],
) -> Finding:
    fault, region = located.fault, located.region
    return Finding(
        study_id=study.pk,
        batch=str(batch),
        fingerprint=located.fingerprint,
        likeness=located.likeness,
        check_code=fault.check,
        scope=batch.scope,
        severity=fault.severity,
        region_id=ids[region, ""],
        timeline_id=ids[region, located.npi] if located.npi else None,
        round_kind=located.round_kind,
        other_timeline_id=ids[region, located.other_npi] if located.other_npi else None,
        tracker_id=located.tracker,
        start=fault.start,
        end=fault.end,
        field=fault.field,
        message=fault.message,
        **waiver,
    )
