"""Recipes applied to releases. Neither changes, so the last few results are kept."""

from functools import lru_cache

from curation.models import Release
from modelling.recipes.engine import Outcome, apply_recipe
from modelling.recipes.schema import Recipe


def outcome_of(release: Release, recipe: Recipe) -> Outcome:
    """The result is shared, so leave it unchanged."""
    return _outcome(release, release.content_hash, recipe.model_dump_json())


@lru_cache(maxsize=4)
def _outcome(release: Release, _content_hash: str, recipe: str) -> Outcome:
    return apply_recipe(release.snapshot(), Recipe.model_validate_json(recipe))
