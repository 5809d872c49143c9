from datetime import date, datetime

from pydantic import Field

from api.serializers.base import Id, In, Out, Paging, at
from curation.content import TimelineData
from curation.releases.editions import Outline
from modelling.recipes.schema import Layout, Recipe


class Release(Out):
    number: int
    notes: str
    content_hash: str
    public: bool
    created_at: datetime


class ReleaseDetail(Release):
    outline: Outline
    citation: str


class NewRelease(In):
    notes: str = ""


class Audience(In):
    public: bool


class WithRecipe(In):
    recipe: str | None = Field(None, description="For features. By default, the study's usual one.")


class Against(Paging):
    other: Id = Field(description="The number of the release to compare with.")


class TimelineDifference(Out):
    npi: str = at("definition.code")
    sentences: list[str]


class RegionDifference(Out):
    region: str = at("region.code")
    sentences: list[str]
    timelines: list[TimelineDifference]


class CellAddress(WithRecipe):
    region: str
    date: date
    feature: str


class CellSource(Out):
    region: str = at("region.code")
    npi: str = at("definition.code")
    data: TimelineData = Field(validation_alias="relevant")


class Cell(Out):
    value: float | None
    sources: list[CellSource]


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
