"""The editor, for a collector's open round and for a reviewer amending a final timeline."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from curation.access import Actor
from curation.actions.discussions import coding_decisions
from curation.actions.review import amend_final
from curation.actions.rounds import save_draft, submit_round
from curation.charts import Lane, TimelineChart
from curation.content import TimelineData
from curation.errors import Forbidden, NotFound, Refusal, Stale
from curation.models import Role, Round, RoundKind, Timeline
from curation.views.decorators import study_view
from curation.views.workbench.exchange import (
    Posted,
    doubtful,
    feedback,
    json_post,
    posted,
    unfinished,
)
from curation.views.workbench.lookups import own_round, timeline_in, unblinded_timeline
from curation.views.workbench.work import address_after
from curation.workbench.copies import parents_entries
from curation.workbench.drafts import Draft
from curation.workbench.feedback import read_with_advice
from curation.workbench.pictures import count_curves
from curation.workbench.sources import suggested_sources


@never_cache
@study_view(Role.COLLECTOR)
def round_edit(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    round_ = own_round(actor, pk)
    timeline = round_.timeline
    if not round_.is_open:
        messages.info(request, "You have submitted this round. A reviewer can reopen it.")
        return redirect(timeline)
    context = _editor(actor, round_, _state_of(round_))
    if parents := parents_entries(actor, timeline):
        context["parents_round"], entries = parents
        copies = Draft.of(TimelineData(entries=tuple(entries)), timeline.definition.data)
        context["state"]["parents_entries"] = copies.model_dump(mode="json")["entries"]
    context["pool"] = actor.pool(timeline)
    context["reopening"] = actor.reopenings().filter(timeline=timeline).first()
    return render(request, "workbench/round_edit.html", context)


@study_view(Role.COLLECTOR)
@json_post
def round_save(request: HttpRequest, actor: Actor, pk: int) -> JsonResponse:
    round_, sent = own_round(actor, pk), posted(request, Draft)
    try:
        saved = save_draft(
            actor=actor, round_=round_, version=sent.version, draft=sent.draft.as_json()
        )
    except Stale as stale:
        return _overtaken(stale, own_round(actor, pk))
    return JsonResponse({"version": saved.version, **_feedback(actor, round_, sent.draft)})


@study_view(Role.COLLECTOR)
@json_post
def round_submit(request: HttpRequest, actor: Actor, pk: int) -> JsonResponse:
    round_, sent = own_round(actor, pk), posted(request, Draft)
    following = address_after(request, actor, round_)

    def submit(data: TimelineData) -> str:
        submit_round(actor=actor, round_=round_, version=sent.version, data=data)
        messages.success(request, f"Submitted {round_.timeline}.")
        return following

    try:
        return _hand_in(actor, round_, sent, submit)
    except Stale as stale:
        return _overtaken(stale, own_round(actor, pk))


@never_cache
@study_view(Role.REVIEWER)
def timeline_amend(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    timeline = unblinded_timeline(actor, pk)
    if timeline.status != Timeline.Status.FINAL:
        messages.info(request, "Only a final timeline can be amended.")
        return redirect(timeline)
    final = _final_of(timeline)
    return render(request, "workbench/timeline_amend.html", _editor(actor, final, _state_of(final)))


@study_view(Role.REVIEWER)
@json_post
def amendment_preview(request: HttpRequest, actor: Actor, pk: int) -> JsonResponse:
    final = _final_of(unblinded_timeline(actor, pk))
    return JsonResponse(_feedback(actor, final, posted(request, Draft).draft))


@study_view(Role.REVIEWER)
@json_post
def amendment_submit(request: HttpRequest, actor: Actor, pk: int) -> JsonResponse:
    timeline, sent = unblinded_timeline(actor, pk), posted(request, Draft)

    def amend(data: TimelineData) -> str:
        reason = sent.draft.reason
        amend_final(actor=actor, timeline=timeline, version=sent.version, data=data, reason=reason)
        messages.success(request, f"Amended {timeline}.")
        return timeline.get_absolute_url()

    try:
        return _hand_in(actor, _final_of(timeline), sent, amend)
    except Stale as stale:
        return _overtaken(stale, _final_of(timeline_in(actor, pk)))


@study_view(Role.COLLECTOR, Role.REVIEWER)
def source_list(request: HttpRequest, actor: Actor, pk: int) -> JsonResponse:
    search = request.GET.get("q", "").replace("\0", "")
    return JsonResponse({"sources": suggested_sources(actor, timeline_in(actor, pk), search)})


def _final_of(timeline: Timeline) -> Round:
    if final := timeline.rounds.filter(kind=RoundKind.FINAL).first():
        return final
    raise Stale(f"{timeline} is not final at present, so it cannot be amended.")


def _state_of(round_: Round) -> dict[str, Any]:
    """What the server holds. An amendment is checked against the version of the whole timeline."""
    version = round_.timeline.version if round_.kind == RoundKind.FINAL else round_.version
    return {"version": version, "draft": Draft.resuming(round_).model_dump(mode="json")}


def _editor(actor: Actor, round_: Round, state: dict[str, Any]) -> dict[str, Any]:
    timeline = round_.timeline
    decisions = coding_decisions(actor, npi=timeline.definition.code).filter(withdrawn_because="")
    return {
        "round": round_,
        "timeline": timeline,
        "definition": timeline.definition.data,
        "coding_decisions": decisions,
        "state": state | _feedback(actor, round_, Draft.model_validate(state["draft"])),
    }


def _feedback(actor: Actor, round_: Round, draft: Draft) -> dict[str, Any]:
    timeline, window = round_.timeline, actor.study.window
    reading = read_with_advice(actor, round_, draft)
    lane = Lane("Your entries", timeline.definition.data, reading.data.entries, round_.kind)
    return feedback(
        reading.notes, TimelineChart(window, [lane], count_curves(timeline.region, window))
    )


def _hand_in(
    actor: Actor, round_: Round, sent: Posted[Draft], action: Callable[[TimelineData], str]
) -> JsonResponse:
    """Run the action, which returns the address to go on to, unless a field needs attention."""
    reading = read_with_advice(actor, round_, sent.draft)
    if reading.problems:
        return unfinished(reading.notes)
    warnings = {note.message for note in reading.notes if note.level == "warning"}
    if sent.seen is not None and warnings - sent.seen:
        return doubtful(reading.notes)
    try:
        return JsonResponse({"next": action(reading.data)})
    except (Forbidden, NotFound, Stale):
        raise
    except Refusal as refusal:
        reading.remark("missing", refusal.problems)
        return unfinished(reading.notes, refusal.message)


def _overtaken(stale: Stale, round_: Round) -> JsonResponse:
    """Refuse, and hand over the other version so that the person can choose between the two."""
    editable = round_.is_open or round_.kind == RoundKind.FINAL
    current = _state_of(round_) if editable else None
    return JsonResponse({"refusal": stale.message, "current": current}, status=stale.status)
