from datetime import date, datetime

from pydantic import Field

from api.serializers.base import Id, In, Out, Paging, at
from curation.content import TimelineData
from curation.releases.editions import Outline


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
