"""The tabs on which a fit is read. Figures load by themselves, from `downloads`."""

import json
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from curation.access import Actor
from curation.models import Role
from curation.views.decorators import study_view
from modelling.fits import provenance, reading
from modelling.fits.forms import ScenarioForm
from modelling.fits.wording import duration
from modelling.inference.results import MAX_RHAT, MIN_ESS
from modelling.models.fits import Fit
from modelling.views.fits.watching import progress_context

TABS = {
    "fit_detail": "Effects",
    "fit_posterior": "Ranks and priors",
    "fit_regions": "Regions",
    "fit_scenario": "Scenario",
    "fit_diagnostics": "Diagnostics",
    "fit_provenance": "Provenance",
    "fit_downloads": "Downloads",
}


@study_view(Role.ANALYST)
def fit_detail(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    fit = reading.find_fit(actor, pk)
    if not fit.succeeded:
        context = progress_context(fit) | _provenance(fit)
        return render(request, "fits/unfinished.html", context)
    effects = [(fit.labels[effect.name], effect) for effect in fit.result.effects]
    return _tab(request, fit, "effects", effects=effects)


@study_view(Role.ANALYST)
def fit_posterior(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    return _tab(request, reading.find_fit(actor, pk), "posterior")


@study_view(Role.ANALYST)
def fit_regions(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    fit = reading.find_fit(actor, pk)
    regions = sorted(fit.regions, key=lambda region: region[1])
    codes = [code for code, _ in regions]
    code = request.GET.get("region", codes[0])
    name, place = reading.region_name(fit, code), codes.index(code)
    return _tab(
        request,
        fit,
        "regions",
        regions=regions,
        code=code,
        name=name,
        previous=codes[place - 1],
        following=codes[(place + 1) % len(codes)],
        has_timelines=actor.study.regions.filter(code=code, tracked=True).exists(),
    )


@study_view(Role.ANALYST)
def fit_scenario(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    fit = reading.find_fit(actor, pk)
    fit.require_scenarios()
    form = ScenarioForm(fit, request.GET)
    answer = {}
    if form.is_valid() and form.features():
        scenario = reading.scenario_of(fit, form.features(), form.cleaned_data["starting_r"])
        answer = {
            "scenario": scenario,
            "chance": _chance_in_words(scenario.chance_below_one),
            "measures": [fit.labels[name] for name in scenario.features],
        }
    return _tab(request, fit, "scenario", form=form, **answer)


@study_view(Role.ANALYST)
def fit_diagnostics(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    fit = reading.find_fit(actor, pk)
    result = fit.result
    return _tab(
        request,
        fit,
        "diagnostics",
        effects=[(fit.labels[name], result.effect(name)) for name in result.features],
        coverage=[(one, 100 * one.at(0.5), 100 * one.at(0.95)) for one in result.coverage],
        warmup=duration(result.seconds.warmup),
        sampling=duration(result.seconds.sampling),
        max_rhat=MAX_RHAT,
        min_ess=MIN_ESS,
    )


@study_view(Role.ANALYST)
def fit_provenance(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    fit = reading.find_fit(actor, pk)
    return _tab(request, fit, "provenance", **_provenance(fit))


@study_view(Role.ANALYST)
def fit_downloads(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    return _tab(request, reading.find_fit(actor, pk), "downloads", api=f"/api/v1/fits/{pk}/")


def _tab(request: HttpRequest, fit: Fit, template: str, **context: Any) -> HttpResponse:
    tabs = {route: t for route, t in TABS.items() if route != "fit_scenario" or fit.has_scenarios}
    context |= {"fit": fit, "result": fit.result, "tabs": tabs, "caveat": reading.CAVEAT}
    return render(request, f"fits/{template}.html", context)


def _provenance(fit: Fit) -> dict[str, Any]:
    return {
        "choices": provenance.choices_of(fit),
        "command": provenance.command_line(fit),
        "recipe": json.dumps(fit.recipe, indent=2, ensure_ascii=False),
    }


def _chance_in_words(chance: float) -> str:
    """A sample of draws cannot show that anything is certain."""
    if 0.01 <= chance <= 0.99:
        return f"{chance:.0%}"
    return "under 1%" if chance < 0.01 else "over 99%"
