"""Running the plausibility checks, and waiving their warnings."""

from collections import defaultdict
from collections.abc import Collection

from django.db import transaction
from django.utils import timezone

from curation.access import Actor
from curation.actions.recording import change, required_reason
from curation.checks import Severity
from curation.errors import Refusal, Stale
from curation.findings.checking import check_everything, lock_findings
from curation.findings.queries import visible_findings
from curation.models import Change, Role
from curation.models.findings import Finding, FindingQuerySet


def check_study(*, actor: Actor) -> FindingQuerySet:
    """Run every check anew. Returns the findings the actor may see."""
    actor.require(Role.REVIEWER)
    check_everything(actor.study)
    return visible_findings(actor)


@transaction.atomic
def waive_findings(*, actor: Actor, ids: Collection[int], reason: str) -> int:
    """Accept these warnings until their data change. Returns how many were not yet waived."""
    findings = _locked(actor, ids)
    reason = required_reason(reason)
    if findings.filter(severity=Severity.ERROR).exists():
        raise Refusal("An error cannot be waived. Correct the data, or the codebook.")
    _record(actor, "waived", findings.open(), reason)
    return findings.open().update(
        waived_at=timezone.now(), waived_by=actor.name, waiver_reason=reason
    )


@transaction.atomic
def withdraw_waivers(*, actor: Actor, ids: Collection[int]) -> int:
    waived = _locked(actor, ids).exclude(waived_at=None)
    _record(actor, "withdrew the waiver of", waived, "")
    return waived.update(waived_at=None, waived_by="", waiver_reason="")


def _locked(actor: Actor, ids: Collection[int]) -> FindingQuerySet:
    actor.require(Role.REVIEWER)
    lock_findings(actor.study)
    findings = visible_findings(actor).filter(pk__in=ids)
    if not ids:
        raise Refusal("Choose at least one finding.")
    if findings.count() < len(set(ids)):
        raise Stale("Nothing was saved, because the data behind a finding have changed since.")
    return findings


def _record(actor: Actor, action: str, findings: FindingQuerySet, reason: str) -> None:
    """History names the check and not its message, which may tell of other timelines."""
    groups: dict[tuple[int | None, int, str], list[Finding]] = defaultdict(list)
    for finding in findings:
        groups[finding.timeline_id, finding.region_id, finding.check_code].append(finding)
    Change.objects.bulk_create(
        change(
            actor,
            action,
            timeline=first.timeline,
            subject=f"“{first.title}”" + ("" if first.timeline else f" in {first.region}"),
            reason=reason,
            after={"findings": [finding.fingerprint for finding in (first, *rest)]},
        )
        for first, *rest in groups.values()
    )
