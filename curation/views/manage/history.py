"""Everything that has been done in a study."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from curation.access import Actor
from curation.models import Change, Role
from curation.views.decorators import study_view
from curation.views.rendering import page_of

SEARCHED = (
    "user_name",
    "action",
    "subject",
    "reason",
    "timeline__region__name",
    "timeline__definition__name",
)


class HistoryFilter(forms.Form):
    q = forms.CharField(label="Search", required=False, widget=forms.SearchInput)
    about = forms.ChoiceField(
        required=False,
        choices=[("", "Everything"), ("study", "The study’s set-up"), ("timelines", "Timelines")],
    )

    def narrow(self, changes: QuerySet[Change]) -> QuerySet[Change]:
        self.full_clean()
        for word in self.cleaned_data.get("q", "").split()[:10]:
            anywhere = [(f"{field}__icontains", word) for field in SEARCHED]
            changes = changes.filter(Q(*anywhere, _connector=Q.OR))
        if about := self.cleaned_data.get("about"):
            changes = changes.filter(timeline__isnull=about == "study")
        return changes


@study_view(Role.MANAGER)
def study_history(request: HttpRequest, actor: Actor) -> HttpResponse:
    filters = HistoryFilter(request.GET)
    changes = filters.narrow(actor.changes()).defer("before", "after")
    page = page_of(request, changes.prefetch_related("timeline__region", "timeline__definition"))
    return render(request, "manage/study_history.html", {"filters": filters, "page": page})


@study_view(Role.MANAGER)
def change_detail(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    """A change to the set-up. Those to a timeline are shown in its own history."""
    change = get_object_or_404(actor.changes(), pk=pk, timeline=None)
    before, after = dict(_flattened(change.before)), dict(_flattened(change.after))
    rows = [
        (name, before.get(name, ""), after.get(name, ""))
        for name in before | after
        if before.get(name) != after.get(name)
    ]
    return render(request, "manage/change_detail.html", {"change": change, "rows": rows})


def _flattened(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    """Each plain value in a JSON document as text, with the path to it."""
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = {str(number): item for number, item in enumerate(value, 1)}
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flattened(item, (*path, key.replace("_", " ")))
    elif value is not None:
        items = value if isinstance(value, list) else [value]
        text = ", ".join("unknown" if item is None else str(item) for item in items)
        yield " › ".join(path) or "value", text
