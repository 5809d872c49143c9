"""Fits side by side. Each view takes `?fit=ID` once for each."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from curation.access import Actor
from curation.models import Role
from curation.views.decorators import study_view
from modelling.figures.serving import figure_response
from modelling.fits import drawings, provenance, reading, tables
from modelling.views.fits.downloads import csv_response


@study_view(Role.ANALYST)
def fit_comparison(request: HttpRequest, actor: Actor) -> HttpResponse:
    fits = reading.compared_fits(actor, request.GET.getlist("fit"))
    by_name = [{effect.name: effect for effect in fit.result.effects} for fit in fits]
    labels = {
        name: fit.labels[name] for fit, own in zip(fits, by_name, strict=True) for name in own
    }
    rows = [
        (label, [(fit, own.get(name)) for fit, own in zip(fits, by_name, strict=True)])
        for name, label in labels.items()
    ]
    context = {
        "fits": fits,
        "rows": rows,
        "differences": provenance.differences(fits),
        "kinds_differ": len({(fit.info.effect_kind, fit.info.interval_kind) for fit in fits}) > 1,
    }
    return render(request, "fits/comparison.html", context)


@study_view(Role.ANALYST)
def comparison_figure(request: HttpRequest, actor: Actor, image_format: str) -> HttpResponse:
    fits = reading.compared_fits(actor, request.GET.getlist("fit"))
    return figure_response(
        request,
        lambda: drawings.comparison(fits),
        key=[(fit.fingerprint, fit.finished_at, fit.name) for fit in fits],
        name=tables.file_stem(fits, "comparison"),
        image_format=image_format,
        caption=drawings.comparison_caption(fits),
    )


@study_view(Role.ANALYST)
def comparison_table(request: HttpRequest, actor: Actor) -> HttpResponse:
    fits = reading.compared_fits(actor, request.GET.getlist("fit"))
    return csv_response(tables.comparison_table(fits), tables.file_stem(fits, "comparison"))
