"""The list of studies, a new study, and the way into one."""

from collections import defaultdict
from typing import Any, cast

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.text import slugify
from django.views.decorators.http import require_POST

from curation.access import Actor
from curation.actions.members import adopt_study, adoptable_studies
from curation.actions.studies import create_study
from curation.codebook import Codebook, preset_codebook, preset_names
from curation.managing.progress import studies_of
from curation.models import Role, Timeline
from curation.views.decorators import study_view
from curation.views.manage.fields import Day, Text
from curation.views.rendering import refusals_shown_in
from curation.wording import counted

PRESET_TITLES = {
    "sharma": "Sharma et al. (2021), Europe’s second wave",
    "brauner": "Brauner et al. (2021), the first wave",
    "banholzer": "Banholzer et al. (2021), shares of a population",
    "oxcgrt": "Oxford Government Response Tracker",
}


def codebook_choices() -> list[tuple[str, str]]:
    sizes = {name: len(preset_codebook(name).definitions) for name in preset_names()}
    return [
        *((n, f"{PRESET_TITLES.get(n, n)}: {counted(size, 'NPI')}") for n, size in sizes.items()),
        ("none", "Nothing: I will define the NPIs myself"),
    ]


class StudyFields(forms.Form):
    name = forms.CharField(max_length=200)
    description = Text()
    start = Day(label="First day")
    end = Day(label="Last day", help_text="The window includes this day.")


class NewStudyForm(StudyFields):
    slug = forms.SlugField(
        label="Address",
        required=False,
        max_length=50,
        help_text="Used in links and scripts, and never changes. Leave blank to use the name.",
    )
    codebook = forms.ChoiceField(
        label="Start the codebook from",
        choices=codebook_choices,
        initial="sharma",
        widget=forms.RadioSelect,
        help_text="You can change, add and retire NPIs afterwards.",
    )

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "name" in data and data.get("slug") == "":
            data["slug"] = slugify(data["name"])[:50].strip("-")
            if not data["slug"]:
                self.add_error("slug", "Give an address in Latin letters, digits and hyphens.")
        return data

    def clean_codebook(self) -> Codebook:
        name = self.cleaned_data["codebook"]
        return Codebook() if name == "none" else preset_codebook(name)


@login_required
def study_list(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    studies = studies_of(user)
    roles = defaultdict(list)
    for membership in user.memberships.order_by("role"):
        roles[membership.study_id].append(membership.get_role_display())
    tallies = (
        Timeline.objects.active()
        .filter(study__in=studies)
        .values("study")
        .annotate(total=Count("pk"), final=Count("pk", filter=Q(status=Timeline.Status.FINAL)))
    )
    progress = {row["study"]: row for row in tallies}
    context = {
        "rows": [(study, roles[study.pk], progress.get(study.pk)) for study in studies],
        "adoptable": adoptable_studies(user),
    }
    return render(request, "manage/study_list.html", context)


@login_required
def study_create(request: HttpRequest) -> HttpResponse:
    form = NewStudyForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_in(form):
            actor = create_study(creator=cast(User, request.user), **form.cleaned_data)
            messages.success(request, f"Created {actor.study}.")
            return redirect("dashboard", actor.study.slug)
    return render(request, "manage/study_create.html", {"form": form})


@login_required
@require_POST
def study_adopt(request: HttpRequest, slug: str) -> HttpResponse:
    return redirect(adopt_study(user=cast(User, request.user), slug=slug).study)


@study_view()
def study_home(request: HttpRequest, actor: Actor) -> HttpResponse:
    return redirect(_home_route(actor), actor.study.slug)


def _home_route(actor: Actor) -> str:
    if actor.has(Role.MANAGER):
        return "dashboard"
    if actor.collects and actor.open_rounds().exists():
        return "my_work"
    if actor.reviews:
        return "conflict_list" if actor.conflicts().exists() else "dashboard"
    return "release_list" if actor.analyses else "my_work"
