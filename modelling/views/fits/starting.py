"""The form that starts a fit, and the previews that follow what is typed into it."""

from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from curation.access import Actor
from curation.errors import Refusal
from curation.models import Role
from curation.views.decorators import study_view
from curation.views.rendering import refusals_shown_in
from modelling.actions.fits import queue_fit
from modelling.figures.priors import priors_and_delays
from modelling.figures.serving import figure_response
from modelling.figures.style import Caption
from modelling.fits.forms import FitForm, usable_delays
from modelling.fits.plans import changed_settings, find_model
from modelling.fits.reading import find_fit
from modelling.fits.settings_form import SettingsForm
from modelling.inference.catalogue import MODELS
from modelling.inference.description import ModelInfo
from modelling.models.fits import Fit
from modelling.recipes.catalogue import DEFAULT_MODEL
from modelling.recipes.identifiability import identifiability


@study_view(Role.ANALYST)
def fit_create(request: HttpRequest, actor: Actor) -> HttpResponse:
    """Takes `?model=NAME` or `?again=ID`, and any field's first value, as in `&release=2`."""
    info, earlier = _starting_point(request, actor)
    delays = usable_delays(actor, info)
    data = request.POST.dict() if request.method == "POST" else None
    applied = next((pair for pair in delays if str(pair[0].pk) == request.POST.get("delay")), None)
    if data and applied:
        data |= {path: str(value) for path, value in applied[1].items()}
        messages.success(request, f"The delay settings now follow “{applied[0]}”.")
    form = FitForm(actor, info, data, earlier)
    if data is None:
        form.initial.update(item for item in request.GET.items() if item[0] in form.fields)
    elif "delay" not in data and form.is_valid():
        with refusals_shown_in(form):
            return redirect(
                queue_fit(actor=actor, plan=form.plan(), name=form.cleaned_data["name"])
            )
    context = {
        "form": form,
        "info": info,
        "models": MODELS.values(),
        "earlier": earlier,
        "delays": [delay for delay, _ in delays],
        "has_release": actor.releases().exists(),
        "start": urlencode({"again": earlier.pk} if earlier else {"model": info.name}),
    }
    return render(request, "fits/create.html", context)


@study_view(Role.ANALYST)
def fit_check(request: HttpRequest, actor: Actor) -> HttpResponse:
    """What the chosen data hold, and anything that would stop the fit."""
    info, earlier = _starting_point(request, actor)
    form = FitForm(actor, info, request.GET, earlier)
    context: dict[str, object] = {"form": form}
    if form.is_valid():
        try:
            plan = form.plan()
            context |= {"report": identifiability(plan.matrix), "plan": plan}
            plan.check()
        except Refusal as refusal:
            context["refusal"] = refusal
    return render(request, "fits/check.html", context)


@study_view(Role.ANALYST)
def prior_preview(request: HttpRequest, actor: Actor) -> HttpResponse:
    info, _ = _starting_point(request, actor)
    form = SettingsForm(info, request.GET)
    context: dict[str, object] = {"form": form, "info": info}
    if form.is_valid():
        with refusals_shown_in(form):
            form.chosen()
            context["query"] = urlencode(form.changes()[0])
    return render(request, "fits/prior_preview.html", context)


@study_view(Role.ANALYST)
def prior_figure(request: HttpRequest, actor: Actor, model: str, image_format: str) -> HttpResponse:
    """The query holds changes to the model's settings, by dotted path."""
    info = find_model(model)
    settings, _ = changed_settings(info, request.GET.dict(), {})
    return figure_response(
        request,
        lambda: priors_and_delays(info.priors(settings)),
        key=settings,
        name=f"{info.name}-priors",
        image_format=image_format,
        caption=Caption(),
    )


def _starting_point(request: HttpRequest, actor: Actor) -> tuple[ModelInfo, Fit | None]:
    if again := request.GET.get("again"):
        earlier = find_fit(actor, again)
        return earlier.info, earlier
    return find_model(request.GET.get("model") or _usual_model(actor)), None


def _usual_model(actor: Actor) -> str:
    """The one last fitted; or else the paper's own, for a study loaded from a paper."""
    fitted = Fit.objects.filter(release__study=actor.study, listed=True)
    own = actor.study.slug if actor.study.slug in MODELS else DEFAULT_MODEL
    return fitted.values_list("model", flat=True).first() or own
