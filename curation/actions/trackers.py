"""Outside trackers: storing their files, and mapping them onto the study."""

from collections.abc import Iterator

from django.db import transaction
from django.utils import timezone

from curation.access import Actor
from curation.actions.recording import lock_study, record, validate
from curation.checks.suggestions import suggested_mapping
from curation.checks.tracker import TrackerMapping
from curation.errors import NotFound, Problem, Refusal
from curation.findings.checking import check_everything, lock_findings
from curation.findings.tracker_files import TrackerFile
from curation.models import Role
from curation.models.findings import READINGS, Tracker, TrackerRegion


@transaction.atomic
def save_tracker(*, actor: Actor, name: str, content: TrackerFile) -> Tracker:
    """Store a tracker and compare the study with it. One of the same name keeps its mapping."""
    actor.require(Role.REVIEWER)
    study = actor.study
    lock_study(study)
    lock_findings(study)
    tracker = study.trackers.filter(name=name).first()
    if tracker is None:
        regions = [region.data for region in study.regions.select_related("parent")]
        mapping = suggested_mapping(
            study.codebook(), regions, content.region_names, content.indicators
        )
        tracker = Tracker(study=study, name=name, stored_mapping=mapping.model_dump(mode="json"))
    tracker.file_name = content.name
    tracker.region_names = content.region_names
    tracker.indicators = content.indicators
    tracker.uploaded_at = timezone.now()
    validate(tracker, "The tracker cannot be saved.")
    tracker.save()
    tracker.regions.all().delete()
    TrackerRegion.objects.bulk_create(
        TrackerRegion(tracker=tracker, code=code, readings=READINGS.dump_python(named, mode="json"))
        for code, named in content.readings.items()
    )
    record(actor, "uploaded the tracker", subject=name, after={"file": content.name})
    check_everything(study)
    return tracker


@transaction.atomic
def map_tracker(*, actor: Actor, tracker: Tracker, mapping: TrackerMapping) -> Tracker:
    tracker = _locked(actor, tracker)
    if problems := list(_mapping_problems(tracker, mapping)):
        raise Refusal("The mapping cannot be saved.", problems)
    if mapping != tracker.mapping:
        before, after = tracker.stored_mapping, mapping.model_dump(mode="json")
        tracker.stored_mapping = after
        tracker.save(update_fields=["stored_mapping"])
        record(actor, "changed the mapping of", subject=tracker.name, before=before, after=after)
        check_everything(actor.study)
    return tracker


@transaction.atomic
def remove_tracker(*, actor: Actor, tracker: Tracker) -> None:
    """Its findings and their waivers go with it."""
    tracker = _locked(actor, tracker)
    record(actor, "removed the tracker", subject=tracker.name, before=tracker.stored_mapping)
    tracker.delete()


def _locked(actor: Actor, tracker: Tracker) -> Tracker:
    actor.require(Role.REVIEWER)
    lock_study(actor.study)
    lock_findings(actor.study)
    current = actor.study.trackers.filter(pk=tracker.pk).first()
    if current is None:
        raise NotFound(f"{actor.study} has no such tracker.")
    return current


def _mapping_problems(tracker: Tracker, mapping: TrackerMapping) -> Iterator[Problem]:
    regions = set(tracker.study.regions.values_list("code", flat=True))
    for ours, theirs in mapping.regions.items():
        if ours not in regions:
            yield Problem(f"The study has no region “{ours}”.")
        if theirs and theirs not in tracker.region_names:
            yield Problem(f"{tracker} has no region “{theirs}”.")
    definitions = tracker.study.codebook().by_code
    for pairing in mapping.pairings:
        if pairing.npi not in definitions:
            yield Problem(f"The study has no NPI “{pairing.npi}”.")
        elif fault := definitions[pairing.npi].value_fault(pairing.threshold):
            yield Problem(fault)
        if pairing.indicator not in tracker.indicators:
            yield Problem(f"{tracker} has no indicator “{pairing.indicator}”.")
