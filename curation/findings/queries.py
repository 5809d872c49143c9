"""Listing findings. Like the rounds they tell of, they are hidden from whoever is blind to them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import Count, Exists, Min, OuterRef, Q, QuerySet, Window
from django.db.models.functions import RowNumber

from curation.access import Actor
from curation.checks import CHECKS, Check, Scope, Severity
from curation.models import RoundKind
from curation.models.findings import Finding, FindingQuerySet

MOST_REGIONS_NAMED = 6


class FindingCounts(NamedTuple):
    """`errors` and `warnings` are those still open."""

    errors: int
    warnings: int
    waived: int


class Group(NamedTuple):
    check: Check
    size: int
    errors: int
    regions: int


class Cluster(NamedTuple):
    """Findings that differ only in their region: the first few, and how many there are."""

    findings: list[Finding]
    size: int

    @property
    def unnamed(self) -> int:
        return self.size - len(self.findings)


def visible_findings(actor: Actor) -> FindingQuerySet:
    """The findings the actor may see, waived ones included, errors first."""
    findings = Finding.objects.filter(study=actor.study)
    if not actor.roles:
        return findings.none()
    if not actor.reviews:
        own = actor.rounds().filter(timeline=OuterRef("timeline"), kind=OuterRef("round_kind"))
        findings = findings.filter(
            Q(round_kind__in=[RoundKind.FINAL, ""]) | Q(Exists(own), scope=Scope.TIMELINE)
        )
    # A comparison with relatives tells of the same NPI in regions that it does not name.
    open_npis = actor.open_rounds().values("timeline__definition")
    return (
        findings.filter(actor.unblinded(), actor.unblinded("other_timeline"))
        .exclude(scope=Scope.RELATIVES, timeline__definition__in=open_npis)
        .select_related("region", "timeline__region", "timeline__definition")
        .order_by("severity", "region__name", "timeline__definition__position", "start", "pk")
    )


def finding_counts(actor: Actor) -> FindingCounts:
    is_open = Q(waived_at=None)
    return FindingCounts(
        **visible_findings(actor).aggregate(
            errors=Count("pk", filter=is_open & Q(severity=Severity.ERROR)),
            warnings=Count("pk", filter=is_open & Q(severity=Severity.WARNING)),
            waived=Count("pk", filter=~is_open),
        )
    )


def blocking_errors(actor: Actor) -> int:
    """How many errors stand in the way of a release, including those the actor may not read."""
    return Finding.objects.filter(study=actor.study).blocking().count()


def grouped(findings: FindingQuerySet) -> list[Group]:
    """One group per check: those with errors first, then the rarest, which say the most."""
    rows = (
        findings.order_by()
        .values_list("check_code")
        .annotate(
            count=Count("pk"),
            errors=Count("pk", filter=Q(severity=Severity.ERROR)),
            regions=Count("region", distinct=True),
        )
    )
    groups = [Group(CHECKS[code], *figures) for code, *figures in rows if code in CHECKS]
    return sorted(groups, key=lambda group: (not group.errors, group.size, group.check.code))


def in_regions_like(findings: FindingQuerySet, text: str) -> FindingQuerySet:
    """Those in a region with this code or name, or in one whose parent has it."""
    return findings.filter(
        Q(region__code=text)
        | Q(region__name__icontains=text)
        | Q(region__parent__code=text)
        | Q(region__parent__name__iexact=text)
    )


def likenesses(findings: FindingQuerySet) -> QuerySet[Finding, tuple[str, int]]:
    """Each likeness and how many findings share it. Page these, then call `clusters`."""
    return (
        findings.values_list("likeness")
        .annotate(size=Count("pk"))
        .alias(worst=Min("severity"), npi=Min("timeline__definition__position"), first=Min("start"))
        .order_by("worst", "npi", "first", "likeness")
    )


def clusters(findings: FindingQuerySet, sizes: Sequence[tuple[str, int]]) -> list[Cluster]:
    rank = Window(RowNumber(), partition_by="likeness", order_by=["region__name", "pk"])
    ranked = findings.filter(likeness__in=dict(sizes)).annotate(rank=rank)
    named = ranked.filter(rank__lte=MOST_REGIONS_NAMED).order_by().values_list("pk", flat=True)
    members = defaultdict(list)
    for finding in findings.filter(pk__in=list(named)):
        members[finding.likeness].append(finding)
    return [Cluster(members[likeness], size) for likeness, size in sizes if likeness in members]
