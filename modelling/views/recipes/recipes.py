"""Listing, reading, copying and editing recipes."""

import json
from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from curation.access import Actor
from curation.errors import Refusal, Stale
from curation.models import Role
from curation.views.decorators import study_view
from modelling.actions import recipes
from modelling.actions.matrices import preview_recipe
from modelling.models.recipes import SavedRecipe
from modelling.recipes.schema import validated_recipe
from modelling.views.recipes.editor import Editor
from modelling.views.recipes.option_forms import departures


@study_view(Role.ANALYST)
def recipe_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    choices = recipes.recipe_choices(actor)
    context = {
        "built_in": [choice for choice in choices if not choice.saved],
        "own": [choice for choice in choices if choice.saved],
    }
    return render(request, "recipes/list.html", context)


@study_view(Role.ANALYST)
def recipe_detail(request: HttpRequest, actor: Actor, name: str) -> HttpResponse:
    recipe = recipes.choose_recipe(actor, name=name)
    context = {
        "recipe": recipe,
        "saved": recipes.saved_recipe(actor, name),
        "release": actor.releases().first(),
        "model": recipes.model_for(actor, recipe),
        "departures": departures(recipe),
        "document": json.dumps(recipe.as_json(), indent=2, ensure_ascii=False),
    }
    return render(request, "recipes/detail.html", context)


@study_view(Role.ANALYST)
def recipe_preview(request: HttpRequest, actor: Actor, name: str) -> HttpResponse:
    """Of the recipe of this name; or, on a POST, of what the editor holds."""
    context: dict[str, Any] = {"is_brief": request.method == "POST"}
    try:
        if request.method == "POST":
            recipe = validated_recipe(Editor(actor.study.codebook(), data=request.POST).document())
        else:
            recipe = recipes.choose_recipe(actor, name=name)
        context |= {"recipe": recipe, "preview": preview_recipe(actor, recipe)}
    except Refusal as refusal:
        context["refusal"] = refusal
    return render(request, "recipes/preview.html", context)


@study_view(Role.ANALYST)
def recipe_copy(request: HttpRequest, actor: Actor, name: str) -> HttpResponse:
    def save(document: dict[str, Any], _version: int | None) -> SavedRecipe:
        return recipes.create_recipe(actor=actor, document=document)

    return _edit(request, actor, name, None, save)


@study_view(Role.ANALYST)
def recipe_edit(request: HttpRequest, actor: Actor, name: str) -> HttpResponse:
    def save(document: dict[str, Any], version: int | None) -> SavedRecipe:
        return recipes.update_recipe(actor=actor, name=name, document=document, version=version)

    saved = recipes.saved_recipe(actor, name)
    if saved is None:
        return redirect("recipe_copy", actor.study.slug, name)
    return _edit(request, actor, name, saved.version, save)


@require_POST
@study_view(Role.ANALYST)
def recipe_delete(request: HttpRequest, actor: Actor, name: str) -> HttpResponse:
    recipes.delete_recipe(actor=actor, name=name)
    messages.success(request, f"Deleted the recipe {name}.")
    return redirect("recipe_list", actor.study.slug)


def _edit(
    request: HttpRequest,
    actor: Actor,
    name: str,
    version: int | None,
    save: Callable[[dict[str, Any], int | None], SavedRecipe],
) -> HttpResponse:
    """`version` is that of the saved recipe, or None for a copy."""
    codebook = actor.study.codebook()
    context: dict[str, Any] = {"name": name, "is_copy": version is None}
    if request.method != "POST":
        recipe = recipes.choose_recipe(actor, name=name)
        if version is None:
            recipe = recipe.changed({"name": f"{name[:55]}_copy"})
        editor = Editor(codebook, recipe=recipe, version=version)
    elif "edit" in request.POST:
        editor = Editor(codebook, data=request.POST, edit=request.POST["edit"])
    else:
        editor = Editor(codebook, data=request.POST)
        try:
            saved = save(editor.document(), editor.version)
        except Stale as stale:
            editor.version = version
            context["refusal"] = Refusal(f"{stale} Save again to replace their version with yours.")
        except Refusal as refusal:
            context["refusal"] = editor.explained(refusal)
        else:
            messages.success(request, f"Saved the recipe {saved}.")
            return redirect(saved)
    return render(request, "recipes/edit.html", context | {"editor": editor})
