"""Recipes."""

from api.operations import Endpoint, operation
from api.serializers import recipes as s
from api.serializers.base import Page, Paging
from curation.models import Role
from modelling.actions import recipes
from modelling.actions.matrices import preview_recipe
from modelling.recipes.schema import Recipe


class RecipeList(Endpoint):
    @operation("recipes", Role.ANALYST)
    def get(self, query: Paging) -> Page[s.RecipeChoice]:
        """The built-in recipes that suit the study, then its own."""
        return Page[s.RecipeChoice].of(self.request, query, recipes.recipe_choices(self.actor))

    @operation("recipes", Role.ANALYST, status=201)
    def post(self, body: Recipe) -> s.RecipeDetail:
        """Save a recipe. To copy one, fetch it and post it under a new name."""
        saved = recipes.create_recipe(actor=self.actor, document=body.as_json())
        return s.RecipeDetail.model_validate(saved)


class RecipeDetail(Endpoint):
    @operation("recipes", Role.ANALYST)
    def get(self, name: str) -> s.RecipeDetail:
        if saved := recipes.saved_recipe(self.actor, name):
            return s.RecipeDetail.model_validate(saved)
        return s.RecipeDetail(version=None, recipe=recipes.choose_recipe(self.actor, name=name))

    @operation("recipes", Role.ANALYST)
    def put(self, name: str, body: s.RecipeRevision) -> s.RecipeDetail:
        saved = recipes.update_recipe(
            actor=self.actor, name=name, document=body.recipe.as_json(), version=body.version
        )
        return s.RecipeDetail.model_validate(saved)

    @operation("recipes", Role.ANALYST)
    def delete(self, name: str) -> None:
        recipes.delete_recipe(actor=self.actor, name=name)


class Preview(Endpoint):
    @operation("recipes", Role.ANALYST)
    def post(self, body: Recipe) -> s.RecipePreview:
        """What a recipe, saved or not, makes of the latest release, with its identifiability."""
        return s.RecipePreview.model_validate(preview_recipe(self.actor, body))
