"""A fit's figures, tables and posterior as files."""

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


@study_view(Role.ANALYST)
def fit_figure(
    request: HttpRequest, actor: Actor, pk: int, name: str, image_format: str
) -> HttpResponse:
    """The figure `region` takes `?region=CODE`."""
    fit = reading.find_fit(actor, pk)
    fit.require_results()
    region = request.GET.get("region", "") if name == "region" else None
    if region is not None:
        draw = partial(drawings.region, fit, region)
    elif name in drawings.DRAWINGS:
        draw = partial(drawings.DRAWINGS[name], fit)
    else:
        raise NotFound(f"{fit} has no figure “{name}”.")
    return figure_response(
        request,
        draw,
        key=(fit.fingerprint, fit.finished_at, region),
        name=tables.file_stem([fit], f"{name}-{region}" if region else name),
        image_format=image_format,
        caption=drawings.caption(fit, name),
    )


@study_view(Role.ANALYST)
def fit_table(request: HttpRequest, actor: Actor, pk: int, name: str) -> HttpResponse:
    """`curves` may be narrowed by `?region=CODE`, and `scenario` takes the calculator's query."""
    fit = reading.find_fit(actor, pk)
    if name == "scenario":
        form = ScenarioForm(fit, request.GET)
        if not form.is_valid():
            raise Refusal("A scenario needs this fit's own measures, and a starting R above 0.")
        scenario = reading.scenario_of(fit, form.features(), form.cleaned_data["starting_r"])
        table = tables.scenario_table(fit, scenario)
    elif name == "curves":
        table = reading.curves_of(fit, request.GET.get("region"))
    else:
        table = tables.table_of(fit, name)
    return csv_response(table, tables.file_stem([fit], name))


@study_view(Role.ANALYST)
def fit_netcdf(request: HttpRequest, actor: Actor, pk: int) -> FileResponse:
    fit = reading.find_fit(actor, pk)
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
