"""A release's feature matrix, and the evidence behind each cell."""

from typing import Any, NamedTuple

import pandas as pd
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import urlencode

from curation.access import Actor
from curation.charts import Lane, Mark, TimelineChart
from curation.errors import Refusal
from curation.views.decorators import public_view
from curation.views.rendering import page_of
from modelling.actions.matrices import explain_cell, region_rows, release_outcome
from modelling.actions.recipes import choose_recipe, recipe_choices, saved_recipe
from modelling.inference.matrix import STREAMS

ROWS_PER_PAGE = 92


class Shown(NamedTuple):
    """A cell's text, and for a feature that comes from timelines, its name and shade."""

    text: str
    feature: str = ""
    shade: str = ""


@public_view
def feature_matrix(request: HttpRequest, actor: Actor, number: int) -> HttpResponse:
    release = actor.release(number)
    name = request.GET.get("recipe", "")
    saved_recipe(actor, name)
    context = {"release": release, "recipe_name": name, "choices": recipe_choices(actor)}
    return render(request, "recipes/matrix.html", context)


@public_view
def feature_rows(request: HttpRequest, actor: Actor, number: int) -> HttpResponse:
    release = actor.release(number)
    recipe = choose_recipe(actor, release, name=request.GET.get("recipe"))
    try:
        outcome = release_outcome(actor, release, recipe)
    except Refusal as refusal:
        return render(request, "components/refusal.html", {"refusal": refusal})
    # The region may be left over from a recipe with other regions.
    asked = request.GET.get("region", "")
    region = asked if asked in outcome.units else next(iter(outcome.units))
    table = region_rows(outcome, region).drop(columns=["region", "country"], errors="ignore")
    page = page_of(request, list(table.itertuples(index=False, name=None)), ROWS_PER_PAGE)
    columns = list(table.columns[1:])
    sourced = {feature.name for feature in recipe.active_features}
    cell_url = reverse("feature_cell", args=[actor.study.slug, number])
    context = {
        "release": release,
        "recipe": recipe,
        "outcome": outcome,
        "region": region,
        "missing": asked if asked != region else "",
        "regions": sorted((unit.name, label) for label, unit in outcome.units.items()),
        "columns": columns,
        "page": page,
        "rows": [
            (day, [_shown(c, value, c in sourced) for c, value in zip(columns, row, strict=True)])
            for day, *row in page
        ],
        "cell_url": f"{cell_url}?{urlencode({'recipe': recipe.name, 'region': region})}",
    }
    return render(request, "recipes/matrix_rows.html", context)


@public_view
def feature_cell(request: HttpRequest, actor: Actor, number: int) -> HttpResponse:
    release = actor.release(number)
    recipe = choose_recipe(actor, release, name=request.GET.get("recipe"))
    region, day, feature = (request.GET.get(key, "") for key in ("region", "date", "feature"))
    cell = explain_cell(actor, release, recipe, region=region, day=day, feature=feature)
    lanes = [
        Lane(
            source.region.name if cell.unit.is_rolled_up else source.definition.name,
            source.definition,
            source.timeline.entries if source.timeline else None,
        )
        for source in cell.sources
    ]
    context = {
        "release": release,
        "recipe": recipe,
        "cell": cell,
        "label": recipe.labels[feature],
        "chart": TimelineChart(
            release.snapshot().window, lanes, marks=[Mark(cell.days.start, cell.days.end)]
        ),
    }
    return render(request, "recipes/cell.html", context)


def _shown(column: str, value: Any, is_sourced: bool) -> Shown:
    if pd.isna(value):
        return Shown("?", column, "unknown") if is_sourced else Shown("")
    if not is_sourced:
        return Shown(f"{value:,.0f}" if column in STREAMS or value >= 100 else f"{value:.3g}")
    return Shown(f"{value:.2g}", column, "on" if value >= 1 else "partly" if value else "off")
