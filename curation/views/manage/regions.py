"""The list of regions, and adding or changing one."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from curation.access import Actor
from curation.actions.regions import LARGEST_POPULATION, add_region, change_region, remove_region
from curation.models import Region, Role
from curation.snapshot import RegionData
from curation.views.decorators import study_view
from curation.views.manage.fields import Aliases, ConfirmableForm, LongSelect, Reason, RegionFilter
from curation.views.rendering import page_of, refusals_shown_in


class RegionListFilter(RegionFilter):
    collected = forms.ChoiceField(
        required=False, choices=[("", "Either"), ("yes", "Yes"), ("no", "No")]
    )

    def regions(self) -> QuerySet[Region]:
        regions = super().regions()
        collected = self.cleaned_data.get("collected")
        return regions.filter(tracked=collected == "yes") if collected else regions


class RegionForm(ConfirmableForm):
    name = forms.CharField(max_length=200)
    parent = forms.ChoiceField(
        label="Lies in", required=False, widget=LongSelect, help_text="Its country, usually."
    )
    population = forms.IntegerField(required=False, min_value=0, max_value=LARGEST_POPULATION)
    aliases = Aliases()
    tracked = forms.BooleanField(
        label="Collect its NPIs",
        required=False,
        initial=True,
        help_text="Untick for a country that only groups regions, or one that awaits sampling.",
    )

    def choices(self) -> dict[str, Any]:
        return {
            "parent": [("", "No other region"), *self.study.regions.values_list("code", "name")]
        }

    def clean_parent(self) -> str | None:
        return self.cleaned_data["parent"] or None


class NewRegionForm(RegionForm):
    code = forms.CharField(
        max_length=200, help_text="Stands for it in exports, such as AT-9. It never changes."
    )


class ChangedRegionForm(RegionForm):
    reason = Reason()


@study_view()
def region_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    filters = RegionListFilter(actor.study, request.GET)
    context = {
        "filters": filters,
        "page": page_of(request, filters.regions()),
        "total": actor.study.regions.count(),
        "tracked": actor.study.regions.filter(tracked=True).count(),
    }
    return render(request, "manage/region_list.html", context)


@study_view(Role.MANAGER)
def region_create(request: HttpRequest, actor: Actor) -> HttpResponse:
    form = NewRegionForm(actor.study, request.POST or None)
    if form.is_valid():
        with refusals_shown_in(form):
            region = add_region(actor=actor, data=RegionData(**form.cleaned_data))
            messages.success(request, f"Added {region}.")
            return redirect(
                "region_create" if "another" in request.POST else "region_list", actor.study.slug
            )
    return render(request, "manage/region_form.html", {"form": form})


@study_view(Role.MANAGER)
def region_edit(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    region = get_object_or_404(actor.study.regions, pk=pk)
    form = ChangedRegionForm(actor.study, request.POST or None, initial=region.data.model_dump())
    if form.is_valid():
        reason = form.cleaned_data.pop("reason")
        with form.confirming() as confirmed:
            data = region.data.model_copy(update=form.cleaned_data)
            change_region(actor=actor, data=data, reason=reason, confirmed=confirmed)
            messages.success(request, f"Saved {data.name}.")
            return redirect("region_list", actor.study.slug)
    return render(request, "manage/region_form.html", {"form": form, "region": region})


@study_view(Role.MANAGER)
@require_POST
def region_delete(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    region = get_object_or_404(actor.study.regions, pk=pk)
    remove_region(actor=actor, region=region)
    messages.success(request, f"Deleted {region}.")
    return redirect("region_list", actor.study.slug)
