"""The list of fits, and following or cancelling one that is under way."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from curation.access import Actor
from curation.models import Role
from curation.views.decorators import study_view
from curation.views.rendering import page_of
from modelling.actions.fits import cancel_fit
from modelling.fits.reading import find_fit, visible_fits
from modelling.fits.waiting import fits_ahead, seems_unattended
from modelling.fits.wording import STAGES, time_left
from modelling.inference.catalogue import MODELS
from modelling.inference.job import Progress
from modelling.models.fits import Fit


@study_view(Role.ANALYST)
def fit_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    fits = visible_fits(actor).filter(listed=True).defer("summary", "regions", "settings")
    choices = {"model": list(MODELS), "status": Fit.Status.values}
    filters = {key: request.GET[key] for key in choices if request.GET.get(key) in choices[key]}
    context = {
        "page": page_of(request, fits.filter(**filters)),
        "filters": [(key, values, filters.get(key)) for key, values in choices.items()],
        "is_filtered": bool(filters),
        "is_blind": actor.releases().exclude(pk__in=actor.readable_releases()).exists(),
    }
    return render(request, "fits/list.html", context)


@study_view(Role.ANALYST)
def fit_status(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    """One row of the list."""
    return render(request, "fits/row.html", {"fit": find_fit(actor, pk)})


@study_view(Role.ANALYST)
def fit_progress(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    fit = find_fit(actor, pk)
    if fit.is_finished:
        return HttpResponseClientRefresh()
    return render(request, "fits/progress.html", progress_context(fit))


@require_POST
@study_view(Role.ANALYST)
def fit_cancel(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    fit = cancel_fit(actor=actor, fit=find_fit(actor, pk))
    messages.success(request, f"{fit} was cancelled.")
    return redirect(fit)


def progress_context(fit: Fit) -> dict[str, Any]:
    if fit.status == Fit.Status.QUEUED:
        return {"fit": fit, "ahead": fits_ahead(fit), "unattended": seems_unattended(fit)}
    if not fit.progress:
        return {"fit": fit, "stage": STAGES["preparing"]}
    progress = Progress(**fit.progress)
    return {
        "fit": fit,
        "progress": progress,
        "stage": STAGES[progress.stage],
        "left": time_left(progress.seconds_left),
    }
