"""Fits side by side. Each view takes `?fit=ID` once for each."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from curation.access import Actor
from curation.errors import Refusal
from curation.models import Role
from curation.views.decorators import study_view
from modelling.figures.serving import figure_response
from modelling.figures.style import COLOURS
from modelling.fits import drawings, provenance, reading, tables
from modelling.models.fits import Fit
from modelling.views.fits.downloads import csv_response

MOST_COMPARED = len(COLOURS)


@study_view(Role.ANALYST)
def fit_comparison(request: HttpRequest, actor: Actor) -> HttpResponse:
    fits = _compared(request, actor)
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
    fits = _compared(request, actor)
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
    fits = _compared(request, actor)
    return csv_response(tables.comparison_table(fits), tables.file_stem(fits, "comparison"))


def _compared(request: HttpRequest, actor: Actor) -> list[Fit]:
    ids = set(request.GET.getlist("fit"))
    if not 2 <= len(ids) <= MOST_COMPARED:
        raise Refusal(f"Tick from 2 to {MOST_COMPARED} finished fits to compare them.")
    fits = sorted((reading.find_fit(actor, pk) for pk in ids), key=lambda fit: fit.pk)
    for fit in fits:
        fit.require_results()
    return fits
