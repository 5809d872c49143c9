"""Cutting a release, and making one public."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from curation.access import Actor
from curation.actions.releases import create_release, set_release_public
from curation.findings.checking import is_up_to_date
from curation.findings.queries import blocking_errors, finding_counts
from curation.models import Role, Timeline
from curation.releases.reading import left_unknown
from curation.views.decorators import study_view
from curation.views.rendering import refusals_shown_in

MOST_CONFLICTS_NAMED = 12


class ReleaseForm(forms.Form):
    notes = forms.CharField(
        required=False,
        widget=forms.Textarea({"rows": 4}),
        help_text="What is new, and what users should know. Notes cannot be edited later.",
    )


@study_view(Role.MANAGER)
def release_create(request: HttpRequest, actor: Actor) -> HttpResponse:
    form = ReleaseForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_shown_in(form):
            release = create_release(actor=actor, notes=form.cleaned_data["notes"])
            messages.success(request, f"{release} is cut.")
            is_blind = actor.open_rounds().exists()
            return redirect("release_list", actor.study.slug) if is_blind else redirect(release)
    study = actor.study
    timelines = study.timelines.active()
    disputed = timelines.filter(
        status__in=[Timeline.Status.IN_CONFLICT, Timeline.Status.AWAITING_THIRD]
    )
    context = {
        "form": form,
        "latest": actor.releases().first(),
        "final": timelines.filter(status=Timeline.Status.FINAL).count(),
        "unknown": left_unknown(actor),
        "disputed": disputed.select_related("region", "definition")[:MOST_CONFLICTS_NAMED],
        "disputed_count": disputed.count(),
        "counts": finding_counts(actor),
        "blocking": blocking_errors(actor),
        "is_up_to_date": form.is_bound or is_up_to_date(study),
    }
    return render(request, "releases/create.html", context)


@require_POST
@study_view(Role.MANAGER)
def release_publish(request: HttpRequest, actor: Actor, number: int) -> HttpResponse:
    release = get_object_or_404(actor.releases(), number=number)
    set_release_public(actor=actor, release=release, public=request.POST.get("public") == "yes")
    audience = "Anyone can now" if release.public else "Only members can now"
    messages.success(request, f"{audience} browse and fetch release {number}.")
    return redirect(release)
