"""A sweep's three tabs, and its figures and tables as files. The API gives the same files."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from curation.access import Actor
from curation.models import Role
from curation.views.decorators import study_view
from curation.views.rendering import page_of
from modelling.figures.serving import figure_response
from modelling.fits.reading import CAVEAT
from modelling.models.sweeps import Sweep
from modelling.sweeps import tables, validation
from modelling.sweeps.changes import shown
from modelling.sweeps.drawings import FORECASTS_PER_PAGE, drawing_of
from modelling.sweeps.grids import Kind
from modelling.sweeps.reading import find_sweep
from modelling.sweeps.results import LARGEST_MODERATE, LARGEST_SMALL, Results
from modelling.views.fits.downloads import csv_response
from modelling.views.sweeps.watching import progress_context

TABS = {
    "sweep_detail": "Sensitivity",
    "sweep_validation": "Validation",
    "sweep_conditions": "Conditions",
}
LEVELS_SHOWN = (0.5, 0.8, 0.95)


@study_view(Role.ANALYST)
def sweep_detail(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    results = Results(find_sweep(actor, pk))
    influence = results.influence()
    return _tab(
        request,
        "sensitivity",
        results,
        stability=results.stability(),
        influence=[(row, Kind(row.kind), results.base.labels[row.effect]) for row in influence],
        bounds=(LARGEST_SMALL, LARGEST_MODERATE),
        caveat=CAVEAT,
    )


@study_view(Role.ANALYST)
def sweep_validation(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    results = Results(find_sweep(actor, pk))
    recovery, scores = validation.recovery(results), validation.cross_validation(results)
    return _tab(
        request,
        "validation",
        results,
        calibration=[row for row in validation.calibration(results) if row.level in LEVELS_SHOWN],
        page=page_of(request, validation.forecasts(results), FORECASTS_PER_PAGE),
        placebos=validation.placebos(results),
        recovery=recovery,
        recovered=sum(row.covered for row in recovery),
        scores=scores,
        mean_error=scores and sum(row.error for row in scores) / len(scores),
        subsets=[
            (row, results.base.labels.get(row.effect, row.effect))
            for row in validation.subsets(results)
        ],
    )


@study_view(Role.ANALYST)
def sweep_conditions(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    """Takes `?effect=NAME`, and shows by default the base fit's largest."""
    results = Results(find_sweep(actor, pk))
    effects = {effect.name: effect for effect in results.base_effects}
    largest = max(effects.values(), key=lambda effect: effect.median, default=None)
    chosen = effects.get(request.GET.get("effect", ""), largest)
    page = page_of(request, results.conditions, 100)
    estimates = {one.condition: chosen and one.effects.get(chosen.name) for one in results.finished}
    rows = [
        {
            "condition": condition,
            "changes": [(path, shown(value)) for path, value in condition.changes.items()],
            "estimate": (estimate := estimates.get(condition)),
            "shift": chosen and estimate and estimate.median - chosen.median,
        }
        for condition in page
    ]
    choices = [(name, results.base.labels[name]) for name in effects]
    return _tab(
        request, "conditions", results, page=page, rows=rows, chosen=chosen, choices=choices
    )


@study_view(Role.ANALYST)
def sweep_table(request: HttpRequest, actor: Actor, pk: int, name: str) -> HttpResponse:
    return table_response(find_sweep(actor, pk), name)


@study_view(Role.ANALYST)
def sweep_figure(
    request: HttpRequest, actor: Actor, pk: int, name: str, image_format: str
) -> HttpResponse:
    page = request.GET.get("page", "")
    number = int(page[:9]) if page.isdecimal() else 1
    return drawing_response(request, find_sweep(actor, pk), name, image_format, number)


def table_response(sweep: Sweep, name: str) -> HttpResponse:
    return csv_response(tables.table_of(Results(sweep), name), tables.file_stem(sweep, name))


def drawing_response(
    request: HttpRequest, sweep: Sweep, name: str, image_format: str, page: int
) -> HttpResponse:
    results = Results(sweep)
    draw, caption = drawing_of(results, name, page)
    fits = [sweep.base, *(one.fit for one in results.finished)]
    return figure_response(
        request,
        draw,
        key=(page, [(fit.pk, fit.finished_at) for fit in fits]),
        name=tables.file_stem(sweep, name),
        image_format=image_format,
        caption=caption,
    )


def _tab(request: HttpRequest, template: str, results: Results, **context: Any) -> HttpResponse:
    context |= {"results": results, "tabs": TABS, **progress_context(results.sweep)}
    return render(request, f"sweeps/{template}.html", context)
