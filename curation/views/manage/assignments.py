"""Handing out work, and moving it when someone leaves."""

from collections import Counter
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from curation.access import Actor
from curation.actions.assignments import (
    Assigned,
    collectors_of,
    reassign_rounds,
    share_out_rounds,
    timelines_for,
    withdraw_rounds,
)
from curation.managing import progress
from curation.managing.hierarchy import groups
from curation.models import Role, RoundKind
from curation.views.decorators import study_view
from curation.views.manage.fields import Reason, Several, StudyForm
from curation.views.rendering import refusals_shown_in
from curation.wording import counted


class HandOverForm(StudyForm):
    collectors = Several(help_text="Several share the work evenly, a whole region at a time.")
    reason = Reason()

    def choices(self) -> dict[str, Any]:
        return {"collectors": collectors_of(self.study)}


class AssignForm(HandOverForm):
    kind = forms.ChoiceField(
        label="Round",
        choices=[(kind.value, kind.label) for kind in (RoundKind.FIRST, RoundKind.SECOND)],
        initial=RoundKind.FIRST,
        widget=forms.RadioSelect,
        help_text="Two people enter each timeline independently, one in each round.",
    )
    countries = Several(required=False, to_field_name="code")
    regions = Several(required=False, to_field_name="code")
    definitions = Several(label="NPIs", required=False, to_field_name="code")
    take_over = forms.BooleanField(
        label="Also move rounds that someone else has open, with what is typed in them",
        required=False,
    )
    even_if_unneeded = forms.BooleanField(
        label="Also assign timelines imported as final, or not drawn for a second round",
        required=False,
    )

    def choices(self) -> dict[str, Any]:
        return super().choices() | {
            "countries": groups(self.study),
            "regions": self.study.regions.filter(tracked=True).only("study", "code", "name"),
            "definitions": self.study.definitions.filter(retired=False),
        }


@study_view(Role.MANAGER)
def assignments(request: HttpRequest, actor: Actor) -> HttpResponse:
    form = AssignForm(actor.study, request.POST or None)
    if form.is_valid():
        data = dict(form.cleaned_data)
        selection = {name: data.pop(name) for name in ("countries", "regions", "definitions")}
        with refusals_shown_in(form):
            timelines = timelines_for(actor.study, **selection)
            outcome = share_out_rounds(actor=actor, timelines=timelines, **data)
            _report(request, outcome, "Assigned", f"{data['kind']} round")
            return redirect("assignments", actor.study.slug)
    context = {
        "form": form,
        "workers": [person for person in progress.people(actor) if person.is_worker],
        "unassigned": progress.unassigned_counts(actor),
        "has_timelines": actor.study.timelines.active().exists(),
        "has_countries": groups(actor.study).exists(),
    }
    return render(request, "manage/assignments.html", context)


@study_view(Role.MANAGER)
def assignment_move(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    person = progress.person(actor, pk)
    form = HandOverForm(actor.study, request.POST or None)
    others: Any = form.fields["collectors"]
    others.queryset = others.queryset.exclude(pk=pk)
    others.required = "withdraw" not in request.POST
    if form.is_valid():
        with refusals_shown_in(form):
            if others.required:
                outcome = reassign_rounds(actor=actor, holder=person.user, **form.cleaned_data)
                _report(request, outcome, "Passed on", "round")
            else:
                reason = form.cleaned_data["reason"]
                outcome = withdraw_rounds(actor=actor, holder=person.user, reason=reason)
                _report(request, outcome, "Took back", "round")
            return redirect("assignments", actor.study.slug)
    return render(request, "manage/assignment_move.html", {"form": form, "person": person})


def _report(request: HttpRequest, outcome: Assigned, verb: str, noun: str) -> None:
    if outcome.timelines:
        shares = ", ".join(f"{n:,} to {name}" for name, n in sorted(outcome.by_collector.items()))
        done = f"{verb} {counted(len(outcome.timelines), noun)}"
        messages.success(request, f"{done}: {shares}." if shares else f"{done}.")
    elif not outcome.skipped:
        messages.warning(request, "No timeline matches that choice.")
    for why, number in Counter(outcome.skipped.values()).most_common():
        messages.warning(request, f"Left {counted(number, 'timeline')} alone: {why}.")
