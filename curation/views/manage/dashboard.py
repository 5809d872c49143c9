"""The state of a study at a glance."""

from typing import NamedTuple

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from curation.access import Actor
from curation.findings.queries import finding_counts
from curation.managing import progress
from curation.models import Region, Role, Series, Timeline
from curation.views.decorators import study_view
from curation.views.manage.fields import RegionFilter
from curation.views.rendering import page_of

Status = Timeline.Status


class Mark(NamedTuple):
    """How a status looks in the grid."""

    style: str
    symbol: str
    label: str


MARKS = {
    mark.style: mark
    for mark in (
        Mark(Status.UNENTERED, "·", "Not assigned"),
        Mark("assigned", "○", "Assigned"),
        Mark(Status.AWAITING_SECOND, "◐", Status.AWAITING_SECOND.label),
        Mark(Status.IN_CONFLICT, "≠", Status.IN_CONFLICT.label),
        Mark(Status.AWAITING_THIRD, "3", Status.AWAITING_THIRD.label),
        Mark(Status.FINAL, "✓", Status.FINAL.label),
    )
}
NO_CELL = ("", "", "", "")


class Step(NamedTuple):
    title: str
    hint: str
    route: str
    query: str = ""
    done: bool = False


STEPS = (
    Step("Define the NPIs", "Say what counts as each measure.", "codebook"),
    Step("Add regions", "One at a time or from a file; you can then sample them.", "region_list"),
    Step(
        "Upload cases and deaths",
        "Collectors see them behind each timeline, and fits need them.",
        "import_create",
        "?kind=counts",
    ),
    Step("Invite the team", "Double entry takes two collectors and a reviewer.", "member_list"),
    Step("Assign the rounds", "By country, region or NPI.", "assignments"),
)
RELEASE = Step(
    "Cut a release", "Every timeline is final. Exports and fits read a release.", "release_create"
)


class GridFilter(RegionFilter):
    status = forms.ChoiceField(
        label="With a timeline that is", required=False, choices=[("", "Anything"), *Status.choices]
    )

    def regions(self) -> QuerySet[Region]:
        regions = super().regions().filter(tracked=True).order_by("parent__name", "name", "pk")
        if status := self.cleaned_data.get("status"):
            matching = self.study.timelines.active().filter(status=status)
            return regions.filter(pk__in=matching.values("region"))
        return regions


@study_view(Role.REVIEWER)
def dashboard(request: HttpRequest, actor: Actor) -> HttpResponse:
    filters = GridFilter(actor.study, request.GET)
    page = page_of(request, filters.regions(), 30)
    regions = list(page)
    definitions = list(actor.study.definitions.filter(retired=False))
    address = Timeline.addresses_in(actor.study)
    grid = [
        [(address(cell.timeline), *_mark(cell)) if cell else NO_CELL for cell in row]
        for row in progress.status_grid(actor, regions, definitions)
    ]
    counts = progress.status_counts(actor)
    people = progress.people(actor)
    context = {
        "filters": filters,
        "page": page,
        "definitions": definitions,
        "rows": list(zip(regions, grid, strict=True)),
        "marks": MARKS.values(),
        "counts": counts,
        "total": sum(counts.values()),
        "conflicts": actor.conflicts().count(),
        "findings": finding_counts(actor),
        "workers": [person for person in people if person.is_worker],
        "steps": _steps_left(actor, people, counts) if actor.manages else [],
    }
    return render(request, "manage/dashboard.html", context)


def _mark(cell: progress.Cell) -> Mark:
    is_assigned = cell.status == Status.UNENTERED and cell.has_open_round
    return MARKS["assigned" if is_assigned else cell.status]


def _steps_left(actor: Actor, people: list[progress.Person], counts: dict[str, int]) -> list[Step]:
    """The whole list of steps, while one can be taken towards the first release."""
    study = actor.study
    if study.releases.exists():
        return []
    total = sum(counts.values())
    has_begun = any(p.assigned for p in people) or counts[Status.UNENTERED] < total
    done = {
        "codebook": study.definitions.filter(retired=False).exists(),
        "region_list": study.regions.filter(tracked=True).exists(),
        "import_create": Series.objects.filter(region__study=study).exists(),
        "member_list": len(people) > 1,
        "assignments": has_begun,
    }
    steps = [step._replace(done=done[step.route]) for step in STEPS]
    if 0 < total == counts[Status.FINAL]:
        return [*steps, RELEASE]
    return [] if all(done.values()) else steps
