"""Reading a release. These pages need no login if it is public."""

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse

from curation.access import Actor
from curation.charts import Curve, Lane, TimelineChart
from curation.codebook import DefinitionData
from curation.errors import NotFound
from curation.models import Release
from curation.releases.editions import RegionPart
from curation.releases.reading import citation, released_region, released_regions
from curation.releases.tables import TABLES
from curation.views.decorators import public_view
from curation.views.downloads import package_response
from curation.views.rendering import page_of

API_TABLES = (*TABLES, "features")


@public_view
def release_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    releases = actor.releases().select_related("created_by")
    return render(request, "releases/list.html", {"page": page_of(request, releases, 20)})


@public_view
def release_detail(request: HttpRequest, actor: Actor, number: int) -> HttpResponse:
    release = actor.release(number)
    table = request.GET.get("table") if request.GET.get("table") in API_TABLES else "daily"
    context = {
        "release": release,
        "citation": citation(release),
        "tables": API_TABLES,
        "table": table,
        "api_path": f"/api/v1/studies/{actor.study.slug}/releases/{number}/{table}.csv",
    }
    return render(request, "releases/detail.html", context)


@public_view
def release_package(request: HttpRequest, actor: Actor, number: int) -> HttpResponseBase:
    return package_response(request, actor.release(number))


@public_view
def release_regions(request: HttpRequest, actor: Actor, number: int) -> HttpResponse:
    release = actor.release(number)
    page = page_of(request, released_regions(release, request.GET.get("q", "").strip()))
    return render(request, "releases/regions.html", {"release": release, "page": page})


@public_view
def release_codebook(request: HttpRequest, actor: Actor, number: int) -> HttpResponse:
    return render(request, "releases/codebook.html", {"release": actor.release(number)})


@public_view
def release_region(request: HttpRequest, actor: Actor, number: int) -> HttpResponse:
    release = actor.release(number)
    part = released_region(release, request.GET.get("region", ""))
    chart = _chart(release, part, *release.outline.codebook.definitions)
    context = {"release": release, "region": part.region, "chart": chart}
    return render(request, "releases/region.html", context)


@public_view
def release_timeline(request: HttpRequest, actor: Actor, number: int) -> HttpResponse:
    release = actor.release(number)
    part = released_region(release, request.GET.get("region", ""))
    npi = request.GET.get("npi", "")
    definition = release.outline.codebook.by_code.get(npi)
    if definition is None:
        raise NotFound(f"{release} has no NPI “{npi}”.")
    current = actor.study.timelines.filter(region__code=part.region.code, definition__code=npi)
    context = {
        "release": release,
        "region": part.region,
        "definition": definition,
        "data": part.timelines.get(npi),
        "chart": _chart(release, part, definition),
        "current": current.first() if actor.roles else None,
    }
    return render(request, "releases/timeline.html", context)


def _chart(release: Release, part: RegionPart, *definitions: DefinitionData) -> TimelineChart:
    window = release.outline.window
    arguments = [release.outline.study.slug, release.number]
    lanes = []
    for definition in definitions:
        data = part.timelines.get(definition.code)
        query = {"region": part.region.code, "npi": definition.code}
        url = reverse("release_timeline", args=arguments, query=query)
        lanes.append(Lane(definition.name, definition, data.entries if data else None, url=url))
    curves = [
        Curve(name.capitalize(), part.counts[name].on(window))
        for name in ("cases", "deaths")
        if name in part.counts
    ]
    return TimelineChart(window, lanes, curves)
