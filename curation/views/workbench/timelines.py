"""One timeline: where it stands, its discussion and its history."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from curation.access import Actor
from curation.actions.discussions import add_comment
from curation.models import RoundKind, Timeline
from curation.views.decorators import study_view
from curation.views.rendering import page_of, refusals_shown_in
from curation.views.workbench.forms import CommentForm
from curation.views.workbench.lookups import timeline_in, unblinded_timeline
from curation.workbench.copies import copies_in
from curation.workbench.pictures import rounds_chart, visible_rounds
from curation.workbench.revisions import Revision


@study_view()
def timeline_detail(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    timeline = timeline_in(actor, pk)
    if own := actor.open_rounds().filter(timeline=timeline).first():
        return render(
            request, "workbench/timeline_blind.html", {"timeline": timeline, "round": own}
        )
    rounds = visible_rounds(actor, timeline)
    copies = copies_in(actor, rounds)
    versions = [(round_, data, copies.get(round_, [])) for round_, data in rounds.items()]
    conflicts = list(actor.conflicts().filter(timeline=timeline))
    context = {
        "timeline": timeline,
        "definition": timeline.definition.data,
        "chart": rounds_chart(timeline, rounds, conflicts),
        "conflicts": conflicts,
        "final": next((v for v in versions if v[0].kind == RoundKind.FINAL), None),
        "rounds": [v for v in versions if v[0].kind != RoundKind.FINAL],
        "open_rounds": timeline.rounds.filter(submitted_at=None).values("kind", "author__username"),
        **discussion_of(actor, timeline),
    }
    return render(request, "workbench/timeline_detail.html", context)


@study_view()
def timeline_history(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    timeline = unblinded_timeline(actor, pk)
    page = page_of(request, actor.changes().filter(timeline=timeline), size=20)
    standing = {round_.kind: data for round_, data in visible_rounds(actor, timeline).items()}
    context = {
        "timeline": timeline,
        "definition": timeline.definition.data,
        "page": page,
        "revisions": [Revision(change, timeline, standing) for change in page],
    }
    return render(request, "workbench/timeline_history.html", context)


@study_view()
@require_POST
def comment_create(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    timeline, form = unblinded_timeline(actor, pk), CommentForm(request.POST)
    if form.is_valid():
        with refusals_shown_in(form):
            add_comment(actor=actor, timeline=timeline, text=form.cleaned_data["text"])
            route = "conflict_resolve" if "deciding" in request.POST else "timeline_detail"
            return redirect(reverse(route, args=[actor.study.slug, pk], fragment="discussion"))
    context = {"timeline": timeline, "form": form, "step": "Comment"}
    return render(request, "workbench/step.html", context)


def discussion_of(actor: Actor, timeline: Timeline) -> dict[str, Any]:
    comments = actor.comments().filter(timeline=timeline).select_related("author")
    return {"comments": comments, "comment_form": CommentForm()}
