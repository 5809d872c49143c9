"""Drawing a random sample of regions: preview it, then make it the study's."""

import secrets
from collections import Counter
from typing import Any

import pydantic
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from curation.access import Actor
from curation.actions.sampling import apply_sample, effects_of_sample, fingerprint
from curation.errors import Refusal, problems_in
from curation.managing.hierarchy import groups
from curation.managing.sampling import CANNOT_DRAW, Candidate, Design, measures_available, sample
from curation.models import Role
from curation.periods import DAY
from curation.views.decorators import study_view
from curation.views.manage.fields import Day, Several, StudyForm
from curation.views.rendering import page_of, refusals_shown_in
from curation.wording import counted


class DesignForm(StudyForm):
    countries = Several(
        required=False, to_field_name="code", help_text="All countries, unless you tick some."
    )
    size = forms.IntegerField(label="Regions from each country", min_value=1, initial=15)
    minimum_cases = forms.IntegerField(
        min_value=0, initial=2000, help_text="Reported within the study’s window."
    )
    seed = forms.IntegerField(min_value=0, help_text="The same seed gives the same sample.")
    measure = forms.ChoiceField(label="Stratify by", required=False)
    strata = forms.IntegerField(min_value=1, initial=5, help_text="Groups of equal size, by rank.")
    start = Day(label="Counts from", required=False, help_text="Blank for the earliest.")
    end = Day(label="Counts up to", required=False, help_text="Includes this day.")
    per_head = forms.BooleanField(label="Rank per 100,000 people", required=False)

    def choices(self) -> dict[str, Any]:
        measures = [
            (
                f"{m.source}:{m.name}",
                f"Total {m.name}" if m.source == "series" else m.name or "Population",
            )
            for m in measures_available(self.study)
        ]
        return {"countries": groups(self.study), "measure": [("", "Nothing"), *measures]}

    def design(self) -> Design:
        data = dict(self.cleaned_data)
        source, _, name = data.pop("measure").partition(":")
        measure = {key: data.pop(key) for key in ("start", "end", "per_head")}
        data["countries"] = [country.code for country in data["countries"]]
        data |= (
            {"stratify_by": {"source": source, "name": name, **measure}}
            if source
            else {"strata": 1}
        )
        try:
            return Design.model_validate(data)
        except pydantic.ValidationError as error:
            raise Refusal(CANNOT_DRAW, problems_in(error)) from None


@study_view(Role.MANAGER)
def region_sample(request: HttpRequest, actor: Actor) -> HttpResponse:
    """The design is in the address, so a preview can be paged, shared and repeated."""
    initial = {
        "seed": secrets.randbelow(1_000_000),
        "measure": "series:deaths",
        "end": actor.study.start - DAY,
    }
    form = DesignForm(actor.study, request.GET or None, initial=initial)
    context = {"form": form, "has_countries": groups(actor.study).exists()}
    if form.is_valid():
        with refusals_shown_in(form):
            if request.method == "POST":
                previewed = request.POST.get("previewed", "")
                outcome = apply_sample(actor=actor, design=form.design(), previewed=previewed)
                drawn = counted(sum(candidate.drawn for candidate in outcome), "region")
                messages.success(request, f"Drew {drawn}. The history records how.")
                return redirect("region_list", actor.study.slug)
            context |= _preview(request, actor, sample(actor, form.design()))
    return render(request, "manage/region_sample.html", context)


def _preview(request: HttpRequest, actor: Actor, candidates: list[Candidate]) -> dict[str, Any]:
    return {
        "page": page_of(request, sorted(candidates, key=lambda candidate: not candidate.drawn)),
        "drawn": sum(candidate.drawn for candidate in candidates),
        "eligible": sum(not candidate.excluded for candidate in candidates),
        "excluded": sorted(Counter(c.excluded for c in candidates if c.excluded).items()),
        "effects": effects_of_sample(actor.study, candidates),
        "fingerprint": fingerprint(candidates),
    }
