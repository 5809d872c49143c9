"""A reviewer's steps that take a reason: reopening, asking for a third round, and restoring."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from curation.access import Actor
from curation.actions.review import reopen_round, request_third_round, restore_version
from curation.models import Role, Timeline
from curation.views.decorators import study_view
from curation.views.rendering import refusals_shown_in
from curation.views.workbench.forms import ReopenForm, ReviewForm, ThirdRoundForm
from curation.views.workbench.lookups import found, unblinded_timeline
from curation.wording import in_words
from curation.workbench.pictures import visible_rounds
from curation.workbench.revisions import Revision


@study_view(Role.REVIEWER)
def timeline_reopen(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    timeline = unblinded_timeline(actor, pk)
    return _step(
        request,
        timeline,
        ReopenForm(request.POST or None, timeline, visible_rounds(actor, timeline)),
        lambda **given: reopen_round(actor=actor, timeline=timeline, **given),
        step="Reopen",
        done="Reopened.",
        explanation="The timeline has no final version until it is settled again. "
        "Its history keeps the present one.",
    )


@study_view(Role.REVIEWER)
def third_round_request(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    timeline = unblinded_timeline(actor, pk)
    return _step(
        request,
        timeline,
        ThirdRoundForm(request.POST or None, timeline),
        lambda **given: request_third_round(actor=actor, timeline=timeline, **given),
        step="Ask for a third round",
        done="The third round is assigned.",
        explanation="Another collector enters it blind. It then returns to the queue.",
    )


@study_view(Role.REVIEWER)
def change_restore(request: HttpRequest, actor: Actor, pk: int, change: int) -> HttpResponse:
    timeline = unblinded_timeline(actor, pk)
    chosen = found(actor.changes().filter(timeline=timeline, pk=change), "change")
    standing = {round_.kind: data for round_, data in visible_rounds(actor, timeline).items()}
    return _step(
        request,
        timeline,
        ReviewForm(request.POST or None, timeline),
        lambda **given: restore_version(actor=actor, change=chosen, **given),
        step="Restore",
        done="Restored the earlier version.",
        explanation=f"Go back to {in_words(chosen.at.date())}, when {chosen}.",
        chart=Revision(chosen, timeline, standing).chart_of_restoring(),
    )


def _step(
    request: HttpRequest,
    timeline: Timeline,
    form: ReviewForm,
    action: Callable[..., Timeline],
    done: str,
    **context: Any,
) -> HttpResponse:
    if form.is_valid():
        with refusals_shown_in(form):
            action(**form.cleaned_data)
            messages.success(request, done)
            return redirect(timeline)
    return render(request, "workbench/step.html", {"timeline": timeline, "form": form, **context})
