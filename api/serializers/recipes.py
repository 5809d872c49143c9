from datetime import date

from pydantic import Field

from api.serializers.base import In, Out, at
from modelling.recipes.schema import Layout, Recipe


class RecipeChoice(Out):
    name: str
    description: str
    layout: Layout
    default_for: list[str]
    version: int | None = at("saved.version")


class RecipeDetail(Out):
    version: int | None = Field(description="Null for a built-in recipe, which cannot be changed.")
    recipe: Recipe


class RecipeRevision(In):
    version: int | None = None
    recipe: Recipe


class StreamTotal(Out):
    name: str
    rows: int
    total: float


class FeatureUse(Out):
    name: str
    days_on: float
    regions: int
    starts: int


class FeaturePair(Out):
    one: str = at("one.name")
    other: str = at("other.name")
    days_apart: float
    starts_together: int
    is_confounded: bool


class Identifiability(Out):
    features: list[FeatureUse]
    pairs: list[FeaturePair]
    mean_days_apart: float | None
    fewest_days_apart: float | None
    warnings: list[str]


class RecipePreview(Out):
    release: int | None = at("release.number")
    regions: int
    rows: int
    first_day: date
    last_day: date
    streams: list[StreamTotal]
    notes: list[str]
    identifiability: Identifiability = Field(validation_alias="report")
