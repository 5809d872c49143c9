"""What changed between two releases, or since the last one."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from curation.access import Actor
from curation.errors import NotFound
from curation.models import Role
from curation.releases.differences import Difference, Edition
from curation.views.decorators import public_view, study_view
from curation.views.rendering import page_of

REGIONS_PER_PAGE = 10


@public_view
def release_difference(request: HttpRequest, actor: Actor, number: int) -> HttpResponse:
    """Against the release that `other` names, or else the nearest. Always from older to newer."""
    release = actor.release(number)
    others = list(actor.releases().exclude(number=number).values_list("number", flat=True))
    context: dict[str, Any] = {"release": release, "others": others}
    if wanted := request.GET.get("other"):
        if wanted not in map(str, others):
            raise NotFound(f"{actor.study} has no other release {wanted}.")
        other = int(wanted)
    else:
        other = min(others, key=lambda n: (n > number, abs(n - number)), default=0)
    if other:
        pair = sorted([release, actor.release(other)], key=lambda one: one.number)
        context |= {"other": other, **_shown(request, Difference(*map(Edition.of_release, pair)))}
    return render(request, "releases/difference.html", context)


@study_view(Role.MANAGER)
def draft_difference(request: HttpRequest, actor: Actor) -> HttpResponse:
    """The page asks for the difference separately, as does the one that cuts a release."""
    latest = actor.release()
    if "HX-Request" not in request.headers:
        return render(request, "releases/draft_difference.html", {"latest": latest})
    difference = Difference(Edition.of_release(latest), Edition.of_draft(actor))
    context = {"is_blind": actor.open_rounds().exists(), **_shown(request, difference)}
    return render(request, "releases/changes.html", context)


def _shown(request: HttpRequest, difference: Difference) -> dict[str, Any]:
    page = page_of(request, difference.changed_regions(), REGIONS_PER_PAGE)
    return {
        "before": difference.before,
        "after": difference.after,
        "general": difference.general(),
        "page": page,
        "regions": difference.in_regions(list(page)),
    }
