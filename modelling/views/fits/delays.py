"""Delay distributions fitted from line lists."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from curation.access import Actor
from curation.models import Role
from curation.views.decorators import study_view
from curation.views.rendering import page_of, refusals_shown_in
from modelling.actions.delays import add_delay, delays_of, delete_delay
from modelling.fits.forms import DelayForm


@study_view(Role.ANALYST)
def delay_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    form = DelayForm(request.POST, request.FILES) if request.method == "POST" else DelayForm()
    if form.is_valid():
        with refusals_shown_in(form):
            delay = add_delay(actor=actor, **form.choices())
            messages.success(request, f"“{delay}” is fitted, and the line list was not kept.")
            return redirect("delay_list", actor.study.slug)
    page = page_of(request, delays_of(actor), 10)
    return render(request, "fits/delays.html", {"form": form, "page": page})


@require_POST
@study_view(Role.ANALYST)
def delay_delete(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    delete_delay(actor=actor, pk=pk)
    return redirect("delay_list", actor.study.slug)
