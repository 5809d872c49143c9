from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from curation.access import Actor
from curation.actions.discussions import coding_decisions, log_decision, withdraw_decision
from curation.models import Role
from curation.views.decorators import study_view
from curation.views.rendering import page_of, refusals_shown_in
from curation.views.workbench.forms import CodingDecisionForm, LogFilter, ReasonForm
from curation.views.workbench.lookups import found


@study_view()
def coding_log(request: HttpRequest, actor: Actor) -> HttpResponse:
    filters = LogFilter(request.GET, actor.study)
    chosen = filters.chosen()
    form = CodingDecisionForm(request.POST or None, actor.study, chosen.get("npi", ""))
    if request.method == "POST":
        actor.require(Role.REVIEWER)
    if form.is_valid():
        with refusals_shown_in(form):
            definition = actor.study.definitions.get(code=form.cleaned_data.pop("npi"))
            log_decision(actor=actor, definition=definition, **form.cleaned_data)
            messages.success(request, f"Logged. Collectors now see it beside {definition}.")
            return redirect("coding_log", actor.study.slug)
    context = {
        "filters": filters,
        "filtered": bool(chosen),
        "form": form,
        "page": page_of(request, coding_decisions(actor, **chosen)),
    }
    return render(request, "workbench/coding_log.html", context)


@study_view(Role.REVIEWER)
def coding_decision_withdraw(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    decision = found(coding_decisions(actor).filter(pk=pk), "coding decision")
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_in(form):
            withdraw_decision(actor=actor, decision=decision, **form.cleaned_data)
            messages.success(request, "Withdrawn. Collectors no longer see it in the editor.")
            return redirect("coding_log", actor.study.slug)
    context = {"decision": decision, "form": form}
    return render(request, "workbench/coding_decision_withdraw.html", context)
