"""A collector's own pages, apart from the editor."""

import json
from collections import Counter

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse

from curation.access import Actor
from curation.actions.copies import apply_entry, entry_to_apply, preview_entry, rounds_to_apply_to
from curation.charts import Lane, Mark, TimelineChart
from curation.errors import Stale
from curation.models import Role, Round
from curation.views.decorators import study_view
from curation.views.rendering import page_of
from curation.views.workbench.forms import ApplyForm, TimelineFilter
from curation.views.workbench.lookups import own_round
from curation.workbench.copies import outdated_copies
from curation.workbench.worklists import narrowed, next_task, tasks


@study_view(Role.COLLECTOR)
def my_work(request: HttpRequest, actor: Actor) -> HttpResponse:
    filters = TimelineFilter(request.GET, actor.study)
    mine = actor.rounds().filter(author=actor.user)
    submitted = mine.filter(submitted_at__isnull=False).order_by("-submitted_at")
    showing_submitted = request.GET.get("show") == "submitted"
    listed = to_do = tasks(actor, **filters.chosen())
    if showing_submitted:
        timelines = narrowed(actor.study.timelines.all(), **filters.chosen())
        listed = submitted.filter(timeline__in=timelines)
    stages = Counter(tasks(actor).order_by().values_list("stage", flat=True))  # type: ignore[misc]
    context = {
        "filters": filters,
        "showing_submitted": showing_submitted,
        "page": page_of(
            request, listed.select_related("timeline__region__parent", "timeline__definition")
        ),
        "stages": dict(stages),
        "open_count": stages.total(),
        "submitted_count": submitted.count(),
        "next_task": next_task(to_do),
        "outdated": outdated_copies(actor, mine),
    }
    return render(request, "workbench/my_work.html", context)


@study_view(Role.COLLECTOR)
def round_skip(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    return redirect(address_after(request, actor, own_round(actor, pk)))


def address_after(request: HttpRequest, actor: Actor, round_: Round) -> str:
    """The next task, among those the collector has filtered their work to, or else their list."""
    query = TimelineFilter(request.GET, actor.study).chosen()
    if following := next_task(tasks(actor, **query), after=round_.pk):
        return reverse("round_edit", args=[actor.study.slug, following], query=query)
    return reverse("my_work", args=[actor.study.slug])


@study_view(Role.COLLECTOR)
def entry_apply(request: HttpRequest, actor: Actor, pk: int, row: int) -> HttpResponse:
    """Posting shows a preview; posting again with the versions it showed applies the entry."""
    source = own_round(actor, pk)
    entry, definition = entry_to_apply(actor, source, row), source.timeline.definition.data
    form = ApplyForm(request.POST or None, rounds_to_apply_to(actor, source), entry)
    context = {"round": source, "entry": entry, "definition": definition, "form": form}
    if form.is_valid():
        rounds, replace = form.cleaned_data["rounds"], form.cleaned_data["replace"]
        if "apply" in request.POST:
            try:
                outcomes = apply_entry(
                    actor=actor, entry=entry, versions=form.previewed_versions(), replace=replace
                )
            except Stale as stale:
                messages.error(request, f"{stale.message} Here is the preview as it is now.")
            else:
                count = sum(not outcome.obstacle for outcome in outcomes)
                messages.success(request, f"Applied the entry to {count} region{pluralize(count)}.")
                return redirect("round_edit", actor.study.slug, pk)
        outcomes = preview_entry(actor, entry, rounds, replace=replace)
        lanes = [
            Lane(o.round.timeline.region.name, definition, o.data.entries, o.round.kind)
            for o in outcomes
        ]
        window = actor.study.window
        mark = Mark(entry.start or window.start, entry.end or window.end, "This entry")
        context |= {
            "outcomes": outcomes,
            "applicable": sum(not outcome.obstacle for outcome in outcomes),
            "previewed": json.dumps(form.stamp(outcome.round for outcome in outcomes)),
            "chart": TimelineChart(window, lanes, marks=[mark]),
        }
    return render(request, "workbench/entry_apply.html", context)
