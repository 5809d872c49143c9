"""The later-period test. Each view takes `?fit=ID&earlier=ID`, with `earlier` repeated."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from curation.access import Actor
from curation.errors import Refusal
from curation.models import Role
from curation.views.decorators import study_view
from curation.views.rendering import refusals_shown_in
from modelling.figures.serving import figure_response
from modelling.fits.reading import find_fit
from modelling.fits.tables import file_stem
from modelling.sweeps.drawings import later_period_drawing
from modelling.sweeps.forms import LaterPeriodForm
from modelling.sweeps.later_period import LaterPeriodTest, find_earlier_fits, later_period_test
from modelling.views.fits.downloads import csv_response


@study_view(Role.ANALYST)
def later_period(request: HttpRequest, actor: Actor) -> HttpResponse:
    form = LaterPeriodForm(actor, request.GET)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        with refusals_shown_in(form):
            context["test"] = _test(request, actor)
    return render(request, "sweeps/later_period.html", context)


@study_view(Role.ANALYST)
def later_period_table(request: HttpRequest, actor: Actor) -> HttpResponse:
    test = _test(request, actor)
    return csv_response(test.table(), file_stem(test.fits, "later-period"))


@study_view(Role.ANALYST)
def later_period_figure(request: HttpRequest, actor: Actor, image_format: str) -> HttpResponse:
    test = _test(request, actor)
    draw, caption = later_period_drawing(test)
    return figure_response(
        request,
        draw,
        key=[(fit.pk, fit.finished_at) for fit in test.fits],
        name=file_stem(test.fits, "later-period"),
        image_format=image_format,
        caption=caption,
    )


def _test(request: HttpRequest, actor: Actor) -> LaterPeriodTest:
    later, ids = find_fit(actor, request.GET.get("fit", "")), request.GET.getlist("earlier")
    if not all(text.isdecimal() and len(text) < 19 for text in ids):
        raise Refusal("Give each earlier fit by its number, as in &earlier=3.")
    return later_period_test(later, find_earlier_fits(actor, map(int, ids)))
