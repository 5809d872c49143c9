"""Many timelines on one time axis: all of a region's, or one NPI's in every region."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from curation.access import Actor
from curation.actions.discussions import coding_decisions
from curation.charts import TimelineChart
from curation.views.decorators import study_view
from curation.views.rendering import page_of
from curation.views.workbench.forms import RegionFilter
from curation.views.workbench.lookups import found
from curation.workbench.pictures import best_lanes, count_curves
from curation.workbench.worklists import narrowed

REGIONS_PER_PAGE = 150


@study_view()
def region_detail(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    region = found(actor.study.regions.select_related("parent").filter(pk=pk), "region")
    timelines = actor.study.timelines.active().filter(region=region).select_related("definition")
    labels = {t: t.definition.name for t in timelines.order_by("definition__position")}
    window = actor.study.window
    curves = count_curves(region, window, ["cases", "deaths"])
    context = {
        "region": region,
        "children": region.children.all(),
        "chart": TimelineChart(window, best_lanes(actor, labels), curves),
    }
    return render(request, "workbench/region_detail.html", context)


@study_view()
def npi_detail(request: HttpRequest, actor: Actor, code: str) -> HttpResponse:
    definition = found(actor.study.definitions.filter(code=code), "NPI")
    filters = RegionFilter(request.GET, actor.study)
    tracked = definition.timelines.filter(region__tracked=True)
    timelines = narrowed(tracked, **filters.chosen()).select_related("region__parent")
    page = page_of(
        request, timelines.order_by("region__parent__name", "region__name"), REGIONS_PER_PAGE
    )
    lanes = best_lanes(actor, {timeline: timeline.region.name for timeline in page})
    grouped = [
        lane._replace(group=str(timeline.region.parent or ""))
        for lane, timeline in zip(lanes, page, strict=True)
    ]
    others = actor.study.definitions.filter(retired=False)
    context = {
        "definition": definition.data,
        "previous": others.filter(position__lt=definition.position).last(),
        "following": others.filter(position__gt=definition.position).first(),
        "coding_decisions": coding_decisions(actor, npi=code).filter(withdrawn_because=""),
        "filters": filters,
        "page": page,
        "chart": TimelineChart(actor.study.window, grouped),
    }
    return render(request, "workbench/npi_detail.html", context)
