from datetime import date

from pydantic import Field

from api.serializers.base import In, Out, Paging, at
from curation.codebook import Codebook
from curation.managing.sampling import Design
from curation.models import Role
from curation.snapshot import SeriesData


class Study(Out):
    slug: str
    name: str
    description: str
    credit: str
    start: date
    end: date
    simulated: bool


class StudyDetail(Study):
    roles: list[Role] = Field(description="Yours.")
    codebook: Codebook


class Region(Out):
    id: int
    code: str
    name: str
    parent: str | None = at("parent.code")
    population: int | None
    aliases: list[str]
    covariates: dict[str, float | str]
    tracked: bool


class RegionFilter(Paging):
    code: str = ""
    search: str = Field("", description="Part of the name.")
    parent: str = Field("", description="The parent's code.")
    tracked: bool | None = None


class RegionChanges(In):
    """Only the fields that are sent change. A code never does."""

    name: str = ""
    parent: str | None = None
    population: int | None = None
    aliases: list[str] = []
    covariates: dict[str, float | str] = {}
    tracked: bool = True
    reason: str = ""
    confirmed: bool | str = False


class Counts(Out):
    series: dict[str, SeriesData]


class SampleRequest(In):
    design: Design
    dry_run: bool = False
    reason: str = ""


class SampledRegion(Out):
    code: str
    name: str
    pool: str
    cases: float | None
    measure: float | None
    stratum: int | None
    excluded: str = Field(description="Why it had no chance, if it had none.")
    drawn: bool


class Sample(Out):
    candidates: list[SampledRegion]
