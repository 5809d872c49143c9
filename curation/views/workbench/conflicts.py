"""The queue of conflicts, and the page on which a timeline's conflicts are decided."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from curation.access import Actor
from curation.actions.discussions import coding_decisions
from curation.actions.review import require_unchanged, resolve_conflicts
from curation.charts import Lane
from curation.content import TimelineData
from curation.errors import Stale
from curation.models import Conflict, Role, Round, RoundKind, Timeline
from curation.views.decorators import study_view
from curation.views.rendering import page_of
from curation.views.workbench.exchange import feedback, json_post, posted, unfinished
from curation.views.workbench.forms import TimelineFilter
from curation.views.workbench.lookups import unblinded_timeline
from curation.views.workbench.timelines import discussion_of
from curation.wording import period_in_words
from curation.workbench.copies import outdated_copies
from curation.workbench.drafts import DecisionDraft, ResolutionDraft
from curation.workbench.pictures import rounds_chart, visible_rounds
from curation.workbench.resolving import Resolution, read_resolution, sides_of
from curation.workbench.worklists import conflict_queue, next_dispute


@study_view(Role.REVIEWER)
def conflict_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    filters = TimelineFilter(request.GET, actor.study)
    showing_third = request.GET.get("show") == "third"
    status = Timeline.Status.AWAITING_THIRD if showing_third else Timeline.Status.IN_CONFLICT
    queue = conflict_queue(actor, status=status, **filters.chosen())
    page = page_of(request, queue)
    timelines = actor.study.timelines.select_related("region__parent", "definition")
    shown = timelines.prefetch_related("conflicts").in_bulk([d.timeline for d in page])
    context = {
        "filters": filters,
        "showing_third": showing_third,
        "page": page,
        "rows": [(dispute, shown[dispute.timeline]) for dispute in page],
        "changing_features": sum(bool(dispute.feature_days) for dispute in queue),
        "first": next_dispute(queue),
        "outdated": outdated_copies(actor, actor.rounds().filter(kind=RoundKind.FINAL)),
    }
    return render(request, "workbench/conflict_list.html", context)


@never_cache
@study_view(Role.REVIEWER)
def conflict_resolve(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    timeline = unblinded_timeline(actor, pk)
    conflicts, rounds = list(timeline.conflicts.all()), visible_rounds(actor, timeline)
    if not conflicts:
        messages.info(request, "This timeline has no conflict to resolve.")
        return redirect(timeline)
    blank = ResolutionDraft(decisions=(DecisionDraft(),) * len(conflicts))
    resolution = read_resolution(actor, conflicts, rounds, blank)
    decisions = coding_decisions(actor, npi=timeline.definition.code).filter(withdrawn_because="")
    context = {
        "timeline": timeline,
        "definition": timeline.definition.data,
        "conflicts": [(conflict, sides_of(conflict, rounds)) for conflict in conflicts],
        "rounds": rounds,
        "coding_decisions": decisions,
        "state": {
            "version": timeline.version,
            **_feedback(timeline, conflicts, rounds, resolution),
        },
        **discussion_of(actor, timeline),
    }
    return render(request, "workbench/conflict_resolve.html", context)


@study_view(Role.REVIEWER)
@json_post
def resolution_preview(request: HttpRequest, actor: Actor, pk: int) -> JsonResponse:
    timeline = unblinded_timeline(actor, pk)
    return JsonResponse(_feedback(timeline, *_read(request, actor, timeline)))


@study_view(Role.REVIEWER)
@json_post
def resolution_submit(request: HttpRequest, actor: Actor, pk: int) -> JsonResponse:
    timeline = unblinded_timeline(actor, pk)
    *_, resolution = _read(request, actor, timeline)
    if any(note.blocks for note in resolution.notes):
        return unfinished(resolution.notes)
    following = _address_after(request, actor, timeline)
    resolve_conflicts(
        actor=actor, timeline=timeline, version=timeline.version, decisions=resolution.decisions
    )
    messages.success(request, f"{timeline} is now final.")
    return JsonResponse({"next": following})


@study_view(Role.REVIEWER)
def conflict_skip(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    return redirect(_address_after(request, actor, unblinded_timeline(actor, pk)))


def _read(
    request: HttpRequest, actor: Actor, timeline: Timeline
) -> tuple[list[Conflict], dict[Round, TimelineData], Resolution]:
    sent = posted(request, ResolutionDraft)
    conflicts, rounds = list(timeline.conflicts.all()), visible_rounds(actor, timeline)
    # Checked after both reads, so that they are known to be of the version on the page.
    timeline.refresh_from_db(fields=["version"])
    require_unchanged(timeline, sent.version)
    if not conflicts:
        raise Stale(f"{timeline} has no conflict to resolve.")
    return conflicts, rounds, read_resolution(actor, conflicts, rounds, sent.draft)


def _feedback(
    timeline: Timeline,
    conflicts: Sequence[Conflict],
    rounds: dict[Round, TimelineData],
    resolution: Resolution,
) -> dict[str, Any]:
    definition, entries = timeline.definition.data, resolution.preview.entries
    chart = rounds_chart(timeline, rounds, conflicts, [Lane("Final, so far", definition, entries)])
    periods = [
        f"{definition.describe(entry.state).capitalize()} {period_in_words(entry)}"
        for entry in entries
    ]
    return feedback(resolution.notes, chart) | {"periods": periods or ["Never in force"]}


def _address_after(request: HttpRequest, actor: Actor, timeline: Timeline) -> str:
    """The next timeline in the queue, as the reviewer has filtered it, or else the queue."""
    query = TimelineFilter(request.GET, actor.study).chosen()
    if following := next_dispute(conflict_queue(actor, **query), after=timeline.pk):
        return reverse("conflict_resolve", args=[actor.study.slug, following], query=query)
    return reverse("conflict_list", args=[actor.study.slug], query=query)
