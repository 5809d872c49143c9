"""A fit's figures, tables and posterior as files. The API gives the same responses."""

from functools import partial

import pandas as pd
from django.http import FileResponse, HttpRequest, HttpResponse
from django.utils.http import content_disposition_header

from curation.access import Actor
from curation.errors import NotFound, Refusal
from curation.models import Role
from curation.views.decorators import study_view
from modelling.figures.serving import figure_response
from modelling.fits import drawings, reading, tables
from modelling.fits.forms import ScenarioForm
from modelling.inference.results import POSTERIOR_FILE
from modelling.models.fits import Fit


@study_view(Role.ANALYST)
def fit_figure(
    request: HttpRequest, actor: Actor, pk: int, name: str, image_format: str
) -> HttpResponse:
    fit = reading.find_fit(actor, pk)
    return drawing_response(request, fit, name, image_format, request.GET.get("region"))


@study_view(Role.ANALYST)
def fit_table(request: HttpRequest, actor: Actor, pk: int, name: str) -> HttpResponse:
    """The table `scenario` takes the calculator's query."""
    fit = reading.find_fit(actor, pk)
    if name != "scenario":
        return table_response(fit, name, request.GET.get("region"))
    form = ScenarioForm(fit, request.GET)
    if not form.is_valid():
        raise Refusal("A scenario needs this fit's own measures, and a starting R above 0.")
    scenario = reading.scenario_of(fit, form.features(), form.cleaned_data["starting_r"])
    return csv_response(tables.scenario_table(fit, scenario), tables.file_stem([fit], name))


@study_view(Role.ANALYST)
def fit_netcdf(request: HttpRequest, actor: Actor, pk: int) -> FileResponse:
    return netcdf_response(reading.find_fit(actor, pk))


def drawing_response(
    request: HttpRequest, fit: Fit, name: str, image_format: str, region: str | None = None
) -> HttpResponse:
    """The figure called `region` needs a region's code."""
    fit.require_results()
    if name == "region":
        if region is None:
            raise Refusal("Say which region to draw, as in ?region=CODE.")
        draw, subject = partial(drawings.region, fit, region), f"{name}-{region}"
    elif name in drawings.DRAWINGS:
        draw, subject = partial(drawings.DRAWINGS[name], fit), name
    else:
        raise NotFound(f"{fit} has no figure “{name}”.")
    return figure_response(
        request,
        draw,
        key=(fit.fingerprint, fit.finished_at),
        name=tables.file_stem([fit], subject),
        image_format=image_format,
        caption=drawings.caption(fit, name),
    )


def table_response(fit: Fit, name: str, region: str | None = None) -> HttpResponse:
    """A region's code narrows the table `curves`."""
    table = reading.curves_of(fit, region) if name == "curves" else tables.table_of(fit, name)
    return csv_response(table, tables.file_stem([fit], name))


def netcdf_response(fit: Fit) -> FileResponse:
    return FileResponse(
        fit.open(POSTERIOR_FILE),
        as_attachment=True,
        filename=f"{tables.file_stem([fit], 'posterior')}.nc",
        content_type="application/x-netcdf",
    )


def csv_response(table: pd.DataFrame, stem: str) -> HttpResponse:
    return HttpResponse(
        tables.as_csv(table),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": content_disposition_header(True, f"{stem}.csv")},
    )
