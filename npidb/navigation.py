"""The menu beside every page of a study."""

from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse

from curation.access import Actor
from curation.models import Role

ANY_MEMBER = tuple(Role)

MENU: dict[str, list[tuple[str, str, tuple[Role, ...]]]] = {
    "Collect": [
        ("Dashboard", "dashboard", (Role.REVIEWER,)),
        ("My work", "my_work", (Role.COLLECTOR,)),
        ("Regions", "region_list", ANY_MEMBER),
        ("Codebook", "codebook", ANY_MEMBER),
    ],
    "Review": [
        ("Conflicts", "conflict_list", (Role.REVIEWER,)),
        ("Findings", "finding_list", (Role.REVIEWER,)),
        ("Agreement", "agreement", (Role.REVIEWER,)),
        ("Coding log", "coding_log", ANY_MEMBER),
    ],
    "Analyse": [
        ("Releases", "release_list", ANY_MEMBER),
        ("Recipes", "recipe_list", (Role.ANALYST,)),
        ("Fits", "fit_list", (Role.ANALYST,)),
        ("Sweeps", "sweep_list", (Role.ANALYST,)),
    ],
    "Manage": [
        ("Assignments", "assignments", (Role.MANAGER,)),
        ("Members", "member_list", (Role.MANAGER,)),
        ("Imports", "import_list", (Role.MANAGER,)),
        ("History", "study_history", (Role.MANAGER,)),
        ("Settings", "study_settings", (Role.MANAGER,)),
    ],
}


class Link(NamedTuple):
    label: str
    url: str
    current: bool


def navigation(request: HttpRequest) -> dict[str, Any]:
    actor: Actor | None = getattr(request, "actor", None)
    if actor is None:
        return {}
    menu: dict[str, list[Link]] = {}
    for heading, items in MENU.items():
        for label, route, roles in items:
            if actor.has(*roles):
                url = reverse(route, args=[actor.study.slug])
                menu.setdefault(heading, []).append(Link(label, url, request.path.startswith(url)))
    return {"actor": actor, "study": actor.study, "menu": menu}
