"""Uploading an outside tracker, and seeing the study beside it."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from curation.access import Actor
from curation.actions.trackers import remove_tracker, save_tracker
from curation.findings.tracker_files import read_tracker
from curation.findings.trackers import compared_regions, side_by_side
from curation.models import Role
from curation.reading.files import File
from curation.reading.limits import require_few_bytes
from curation.views.decorators import study_view
from curation.views.rendering import refusals_shown_in


class UploadForm(forms.Form):
    name = forms.CharField(
        max_length=100,
        initial="OxCGRT",
        help_text="A name already in use replaces that tracker’s data and keeps its mapping.",
    )
    file = forms.FileField(
        max_length=255,
        help_text="One of OxCGRT’s files, or any table with the columns region and date "
        "and a column of numbers for each indicator.",
    )
    dates = forms.ChoiceField(
        label="Order of dates",
        required=False,
        choices=[("", "As the file shows"), ("dmy", "Day first"), ("mdy", "Month first")],
    )


@study_view(Role.REVIEWER)
def tracker_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        with refusals_shown_in(form):
            given = form.cleaned_data
            require_few_bytes([given["file"].size])
            file = File(given["file"].name, given["file"].read())
            content = read_tracker(file, actor.study.window, given["dates"] or None)
            return redirect(save_tracker(actor=actor, name=given["name"], content=content))
    context = {"form": form, "trackers": actor.study.trackers.all()}
    return render(request, "findings/tracker_list.html", context)


@study_view(Role.REVIEWER)
def tracker_detail(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    tracker = get_object_or_404(actor.study.trackers, pk=pk)
    regions = compared_regions(actor, tracker)
    asked_for = (one for one in regions if str(one.region.pk) == request.GET.get("region"))
    shown = next(asked_for, regions[0] if regions else None)
    context = {
        "tracker": tracker,
        "regions": regions,
        "warnings": sum(one.warnings for one in regions),
        "shown": shown,
        "comparisons": side_by_side(actor, tracker, shown.region) if shown else [],
    }
    return render(request, "findings/tracker_detail.html", context)


@require_POST
@study_view(Role.REVIEWER)
def tracker_remove(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    tracker = get_object_or_404(actor.study.trackers, pk=pk)
    remove_tracker(actor=actor, tracker=tracker)
    messages.success(request, f"Removed {tracker} and its findings.")
    return redirect("tracker_list", actor.study.slug)
