"""The list of sweeps, and following, cancelling or resuming one."""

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
from modelling.actions.sweeps import cancel_sweep, retry_sweep
from modelling.fits.waiting import seems_unattended
from modelling.fits.wording import time_left
from modelling.models.sweeps import Sweep
from modelling.sweeps.reading import find_sweep, seconds_left, tallies, tally_of, visible_sweeps


@study_view(Role.ANALYST)
def sweep_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    page = page_of(request, visible_sweeps(actor))
    return render(request, "sweeps/list.html", {"page": page, "tallies": tallies(page)})


@study_view(Role.ANALYST)
def sweep_progress(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    context = progress_context(find_sweep(actor, pk))
    if context["tally"].is_finished:
        return HttpResponseClientRefresh()
    return render(request, "sweeps/progress.html", context)


@require_POST
@study_view(Role.ANALYST)
def sweep_cancel(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    sweep = cancel_sweep(actor=actor, sweep=find_sweep(actor, pk))
    messages.success(request, "The sweep was cancelled. Its finished conditions are kept.")
    return redirect(sweep)


@require_POST
@study_view(Role.ANALYST)
def sweep_retry(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    sweep = retry_sweep(actor=actor, sweep=find_sweep(actor, pk))
    messages.success(request, "The conditions that had no results are queued again.")
    return redirect(sweep)


def progress_context(sweep: Sweep) -> dict[str, Any]:
    tally = tally_of(sweep)
    context = {"sweep": sweep, "base": sweep.base, "tally": tally}
    if tally.is_finished:
        return context
    return context | {
        "left": time_left(seconds_left(tally)),
        "unattended": seems_unattended(sweep),
    }
