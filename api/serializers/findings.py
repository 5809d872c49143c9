from datetime import date, datetime
from typing import Literal

from pydantic import Field

from api.serializers.base import Id, In, Out, Paging
from curation.checks.tracker import TrackerMapping
from curation.reading.dates import DateOrder


class Finding(Out):
    id: int
    check: str
    severity: Literal["error", "warning"]
    region: str
    npi: str | None
    round: str | None
    start: date | None
    end: date | None
    message: str
    waiver: str | None = Field(description="Why it was waived, if it was.")


class FindingFilter(Paging):
    check: str = ""
    severity: Literal["error", "warning"] | None = None
    region: str = Field("", description="A region's code.")
    npi: str = ""
    open: bool | None = Field(None, description="Whether it is not waived.")


class FindingCounts(Out):
    errors: int
    warnings: int
    waived: int


class Findings(In):
    ids: list[Id] = Field(max_length=20_000)


class Waiver(Findings):
    reason: str


class Tracker(Out):
    id: int
    name: str
    file_name: str
    uploaded_at: datetime
    indicators: dict[str, str]
    region_names: dict[str, str]
    mapping: TrackerMapping


class NewTracker(In):
    name: str = Field("OxCGRT", min_length=1, max_length=100)
    dates: DateOrder | None = None
