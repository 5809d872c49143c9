"""The form that starts a sweep, and its preview of the conditions and their cost."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from curation.access import Actor
from curation.errors import Refusal
from curation.models import Role
from curation.views.decorators import study_view
from curation.views.rendering import refusals_shown_in
from modelling.actions.sweeps import start_sweep
from modelling.sweeps.cost import cost_of
from modelling.sweeps.forms import SweepForm
from modelling.sweeps.grids import MOST_CONDITIONS


@study_view(Role.ANALYST)
def sweep_create(request: HttpRequest, actor: Actor) -> HttpResponse:
    """Takes `?base=ID`."""
    form = SweepForm(actor, request.POST or None, request.GET.get("base", ""))
    if form.is_valid():
        with refusals_shown_in(form):
            name = form.cleaned_data["name"]
            return redirect(start_sweep(actor=actor, plan=form.plan(), name=name))
    context = {"form": form, "has_release": actor.releases().exists(), "most": MOST_CONDITIONS}
    return render(request, "sweeps/create.html", context)


@require_POST
@study_view(Role.ANALYST)
def sweep_preview(request: HttpRequest, actor: Actor) -> HttpResponse:
    """Changes nothing. It is a POST only because a grid is too long for an address."""
    form = SweepForm(actor, request.POST)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        try:
            plan = form.plan()
        except Refusal as refusal:
            context["refusal"] = refusal
        else:
            analyses = [
                (analysis, [one for one in plan.conditions if one.analysis == analysis.name])
                for analysis in plan.grid.analyses_for(plan.base.info.name)
            ]
            context |= {
                "plan": plan,
                "cost": cost_of(actor, plan),
                "analyses": [
                    (analysis, [c.name for c in own if c.plan], [c for c in own if c.skipped])
                    for analysis, own in analyses
                ],
            }
    return render(request, "sweeps/preview.html", context)
