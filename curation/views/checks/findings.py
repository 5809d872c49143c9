"""The findings page, and waiving."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count, Max, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from curation.access import Actor
from curation.actions.findings import check_study, waive_findings, withdraw_waivers
from curation.checks import CHECKS, Severity
from curation.errors import Refusal, Stale
from curation.findings import queries
from curation.findings.checking import is_up_to_date
from curation.models import Role, RoundKind
from curation.models.findings import FindingQuerySet
from curation.views.decorators import study_view
from curation.views.rendering import page_of
from curation.wording import counted

LARGEST_ID = 2**63 - 1


class FilterForm(forms.Form):
    check = forms.ChoiceField(
        required=False,
        choices=[
            ("", "Any"),
            *sorted(((c.code, c.title) for c in CHECKS.values()), key=lambda c: c[1]),
        ],
    )
    severity = forms.ChoiceField(
        required=False, choices=[("", "Any"), *((s.value, s.capitalize()) for s in Severity)]
    )
    npi = forms.ChoiceField(label="NPI", required=False)
    round = forms.ChoiceField(required=False, choices=[("", "Any"), *RoundKind.choices])
    region = forms.CharField(label="Region or parent", required=False)
    waived = forms.BooleanField(required=False, widget=forms.HiddenInput)
    like = forms.CharField(required=False)
    timeline = forms.IntegerField(required=False, min_value=1, max_value=LARGEST_ID)

    def __init__(self, actor: Actor, data: Any) -> None:
        super().__init__(data)
        self.actor = actor
        npis = actor.study.definitions.filter(retired=False).values_list("code", "name")
        self.fields["npi"].choices = [("", "Any"), *npis]  # type: ignore[attr-defined]

    def findings(self) -> FindingQuerySet:
        findings = queries.visible_findings(self.actor)
        if not self.is_valid():
            return findings.none()
        chosen = self.cleaned_data
        lookups = {
            "check_code": chosen["check"],
            "severity": chosen["severity"],
            "timeline__definition__code": chosen["npi"],
            "round_kind": chosen["round"],
            "likeness": chosen["like"],
            "timeline": chosen["timeline"],
        }
        findings = findings.filter(
            waived_at__isnull=not chosen["waived"], **{k: v for k, v in lookups.items() if v}
        )
        return queries.in_regions_like(findings, chosen["region"]) if chosen["region"] else findings


@study_view(Role.REVIEWER)
def finding_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    return _page(request, actor)


@require_POST
@study_view(Role.REVIEWER)
def finding_waive(request: HttpRequest, actor: Actor) -> HttpResponse:
    """Waive the chosen findings; among those waived, withdraw their waivers."""
    filters = FilterForm(actor, request.GET)
    try:
        ids = _chosen(request, filters.findings())
        if filters.cleaned_data.get("waived"):
            count = withdraw_waivers(actor=actor, ids=ids)
            messages.success(request, f"Withdrew {counted(count, 'waiver')}.")
        else:
            count = waive_findings(actor=actor, ids=ids, reason=request.POST.get("reason", ""))
            messages.success(request, f"Waived {counted(count, 'warning')}.")
    except Refusal as refusal:
        return _page(request, actor, refusal)
    if timeline := filters.cleaned_data.get("timeline"):
        return redirect("timeline_detail", actor.study.slug, timeline)
    return redirect(reverse("finding_list", args=[actor.study.slug], query=request.GET))


@require_POST
@study_view(Role.REVIEWER)
def study_check(request: HttpRequest, actor: Actor) -> HttpResponse:
    check_study(actor=actor)
    if "HX-Request" in request.headers:
        return HttpResponseClientRefresh()
    messages.success(request, "Every check has been run again.")
    return redirect("finding_list", actor.study.slug)


@study_view()
def timeline_findings(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    timeline = get_object_or_404(actor.study.timelines, pk=pk)
    findings = queries.visible_findings(actor).filter(
        Q(timeline=timeline) | Q(other_timeline=timeline)
    )
    context = {
        "timeline": timeline,
        "findings": findings,
        "can_waive": any(f.severity == Severity.WARNING and not f.waived_at for f in findings),
    }
    return render(request, "findings/timeline_card.html", context)


def _page(request: HttpRequest, actor: Actor, refusal: Refusal | None = None) -> HttpResponse:
    form = FilterForm(actor, request.GET)
    findings = form.findings()
    chosen = {name: value for name, value in form.cleaned_data.items() if value}
    context = {
        "form": form,
        "chosen": chosen,
        "counts": queries.finding_counts(actor),
        "groups": queries.grouped(findings),
        "is_up_to_date": is_up_to_date(actor.study),
        "is_blind": actor.open_rounds().exists(),
        "refusal": refusal,
        "ticked": {*request.POST.getlist("finding"), *request.POST.getlist("like")},
    }
    if form.errors or chosen.keys() - {"waived"}:
        if "like" in chosen:
            page = page_of(request, findings)
            rows = [queries.Cluster([finding], 1) for finding in page]
        else:
            page = page_of(request, queries.likenesses(findings), 30)
            rows = queries.clusters(findings, list(page))
        warnings = findings.filter(severity=Severity.WARNING)
        context |= {"page": page, "rows": rows}
        context |= warnings.aggregate(newest=Max("pk", default=0), warnings=Count("pk"))
    return render(request, "findings/list.html", context, status=refusal.status if refusal else 200)


def _chosen(request: HttpRequest, findings: FindingQuerySet) -> list[int]:
    """Ticked findings, ticked clusters or all warnings: never one newer than the page they saw."""
    posted = request.POST
    try:
        ids = [min(abs(int(pk)), LARGEST_ID) for pk in posted.getlist("finding")]
        seen = findings.filter(pk__lte=int(posted.get("newest", 0)), severity=Severity.WARNING)
    except ValueError:
        raise Refusal("Choose findings from the list.") from None
    if "all" not in posted:
        seen = seen.filter(likeness__in=posted.getlist("like"))
    ids += seen.values_list("pk", flat=True)
    if not ids and ("all" in posted or "like" in posted):
        raise Stale("Nothing was saved, because these findings have changed in the meantime.")
    return ids
