"""Finding, saving and deleting a study's recipes."""

from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from curation.access import Actor
from curation.actions.recording import lock_study, record
from curation.errors import NotFound, Problem, Refusal, Stale
from curation.impact import Matters
from curation.models import Release, Role, Study
from curation.periods import State
from curation.snapshot import Snapshot
from curation.stored import draft_snapshot
from modelling.inference.catalogue import MODELS
from modelling.models.recipes import SavedRecipe
from modelling.recipes import catalogue, scope
from modelling.recipes.features import tells_apart
from modelling.recipes.schema import Layout, Recipe, validated_recipe


class RecipeChoice(NamedTuple):
    """`default_for` are the models that use it unless told otherwise."""

    name: str
    description: str
    layout: Layout
    default_for: tuple[str, ...]
    saved: SavedRecipe | None = None


def saved_recipes(actor: Actor) -> QuerySet[SavedRecipe]:
    """A public release does not make the study's own recipes public."""
    return actor.study.recipes.all() if actor.roles else SavedRecipe.objects.none()


def recipe_choices(actor: Actor) -> list[RecipeChoice]:
    """The built-in recipes that suit the study, the one for exports first, then its own."""
    codebook = actor.study.codebook()
    defaults = {model: catalogue.default_name(codebook, m.recipe) for model, m in MODELS.items()}
    choices = []
    for name in catalogue.built_in_names(codebook):
        recipe = catalogue.built_in(name, codebook, actor.study.window, timelines=list)
        models = tuple(model for model, default in defaults.items() if default == name)
        choices.append(RecipeChoice(name, recipe.description, recipe.layout, models))
    for saved in saved_recipes(actor).select_related("updated_by"):
        recipe = saved.recipe
        choices.append(RecipeChoice(saved.name, recipe.description, recipe.layout, (), saved))
    return choices


def choose_recipe(
    actor: Actor,
    source: Release | Snapshot | None = None,
    *,
    name: str | None = None,
    model: str | None = None,
) -> Recipe:
    """The recipe of this name; or the default for the model; or, with neither, for exports.

    A built-in one is fitted to `source`, by default the one that `preview_source` gives.
    """
    if saved := saved_recipe(actor, name):
        return saved.recipe
    source = source or preview_source(actor)
    # Only a recipe that depends on the values in use needs all of a release.
    outline = source if isinstance(source, Snapshot) else source.outline
    usual = MODELS[model].recipe if model in MODELS else model
    name = name or catalogue.default_name(outline.codebook, usual)
    return catalogue.built_in(
        name, outline.codebook, outline.window, lambda: catalogue.timelines_of(snapshot_of(source))
    )


def model_for(actor: Actor, recipe: Recipe) -> str | None:
    """A model to suggest: one whose default this is, or else one that takes rows of its kind."""
    alike = [
        choice
        for choice in recipe_choices(actor)
        if choice.layout == recipe.layout
        or (choice.layout.is_of_growth and recipe.layout.is_of_growth)
    ]
    alike.sort(key=lambda choice: choice.name != recipe.name)
    return next((model for choice in alike for model in choice.default_for), None)


def saved_recipe(actor: Actor, name: str | None) -> SavedRecipe | None:
    """None for a built-in name or no name. Any other name that is not saved is refused."""
    if not name or catalogue.is_built_in(name):
        return None
    saved = saved_recipes(actor).filter(name=name).first() if name.isprintable() else None
    if saved is None:
        choices = ", ".join(choice.name for choice in recipe_choices(actor))
        raise NotFound(f"{actor.study} has no recipe “{name}”. Choose from: {choices}.")
    return saved


def preview_source(actor: Actor) -> Release | Snapshot:
    """The latest release, or the study as it stands if there is none that the actor may read."""
    try:
        return actor.release()
    except Refusal:
        actor.require(*Role)
        return draft_snapshot(actor, evidence=False)


def snapshot_of(source: Release | Snapshot) -> Snapshot:
    return source if isinstance(source, Snapshot) else source.snapshot()


@transaction.atomic
def create_recipe(*, actor: Actor, document: Any) -> SavedRecipe:
    """Save a new recipe, under the name in its document."""
    recipe = _checked(actor, document)
    _require_free(actor, recipe.name)
    saved = SavedRecipe.objects.create(
        study=actor.study, name=recipe.name, document=recipe.as_json(), updated_by=actor.user
    )
    record(actor, "added the recipe", subject=saved.name, after=saved.document)
    return saved


@transaction.atomic
def update_recipe(
    *, actor: Actor, name: str, document: Any, version: int | None = None
) -> SavedRecipe:
    """Replace a recipe, if it is still at `version`. Fits keep the copy they were made with."""
    recipe = _checked(actor, document)
    saved = _own(actor, name)
    if version not in (None, saved.version):
        raise Stale(f"{saved.updated_by or 'Someone'} changed this recipe after you opened it.")
    if recipe.name != name:
        _require_free(actor, recipe.name)
    before = saved.document
    if recipe != saved.recipe:
        saved.name, saved.document, saved.updated_by = recipe.name, recipe.as_json(), actor.user
        saved.version += 1
        saved.save()
        record(actor, "changed the recipe", subject=name, before=before, after=saved.document)
    return saved


@transaction.atomic
def delete_recipe(*, actor: Actor, name: str) -> None:
    """History keeps its document."""
    actor.require(Role.ANALYST)
    lock_study(actor.study)
    saved = _own(actor, name)
    record(actor, "deleted the recipe", subject=name, before=saved.document)
    saved.delete()


def judge_disagreements(study: Study) -> Matters:
    """Whether two states of an NPI differ for the study's default recipe, or for one it saved."""
    codebook = study.codebook()
    default = catalogue.presets().get(catalogue.default_name(codebook))
    recipes = [saved.recipe for saved in study.recipes.all()]
    if default:
        recipes.append(default.recipe)

    def matters(npi: str, one: State, other: State) -> bool:
        # A derived recipe takes its thresholds from the values in use, so any of them may matter.
        if default is None and one.value != other.value:
            return True
        return any(tells_apart(recipe, npi, one, other) for recipe in recipes)

    return matters


def _checked(actor: Actor, document: Any) -> Recipe:
    actor.require(Role.ANALYST)
    lock_study(actor.study)
    recipe = validated_recipe(document)
    recipe.require_suits(actor.study.codebook())
    scope.window_of(actor.study.window, recipe.window)
    codes = set(actor.study.regions.values_list("code", flat=True))
    scope.require_known(recipe.regions.named, codes)
    return recipe


def _own(actor: Actor, name: str) -> SavedRecipe:
    saved = saved_recipe(actor, name)
    if saved is None:
        raise Refusal(f"The recipe {name} is built in. Copy it, and change the copy.")
    return saved


def _require_free(actor: Actor, name: str) -> None:
    if catalogue.is_built_in(name) or actor.study.recipes.filter(name=name).exists():
        raise Refusal(
            "That name is taken.", [Problem(f"There is already a recipe {name}.", "name")]
        )
