from datetime import date, datetime
from typing import Any, Literal

from pydantic import Field

from api.serializers.base import Id, In, Out, Paging, Reason, Version, at
from curation import models
from curation.content import ConflictKind, Decision, EntryData, Evidence, Origin, TimelineData
from curation.models import RoundKind


class OfTimeline(Out):
    timeline: int = at("timeline.pk")
    region: str = at("timeline.region.code")
    npi: str = at("timeline.definition.code")


class PlaceFilter(Paging):
    region: str = Field("", description="A region's code. The regions inside it match too.")
    npi: str = Field("", description="An NPI's code.")


class Timeline(Out):
    id: int
    region: str = at("region.code")
    npi: str = at("definition.code")
    status: models.Timeline.Status
    needs_second_round: bool
    version: int


class TimelineFilter(PlaceFilter):
    status: models.Timeline.Status | None = None


class Round(OfTimeline):
    id: int
    kind: RoundKind
    author: str | None = at("author.username")
    submitted_at: datetime | None
    version: int


class RoundDetail(Round):
    data: TimelineData


class RoundFilter(PlaceFilter):
    kind: RoundKind | None = None
    author: str = ""
    open: bool | None = Field(None, description="Your own work to do is `open=true`.")


class RoundContent(In):
    version: Version
    data: TimelineData


class Submission(In):
    version: Version
    data: TimelineData | None = Field(None, description="If not given, what was last saved.")


class Entry(Out):
    timeline: int = at("round.timeline_id")
    region: str = at("round.timeline.region.code")
    npi: str = at("round.timeline.definition.code")
    round: RoundKind = at("round.kind")
    start: date | None = Field(description="Null is before the window.")
    end: date | None = Field(description="The last day in force. Null is still in force.")
    value: float | None = Field(description="Null is unknown.")
    households: int | None
    description: str
    start_evidence: Evidence
    end_evidence: Evidence
    origin: Origin | None


class EntryFilter(PlaceFilter):
    round: RoundKind = RoundKind.FINAL
    on: date | None = Field(None, description="Only entries that cover this day.")


class Conflict(OfTimeline):
    start: date
    end: date
    kind: ConflictKind


class ConflictFilter(PlaceFilter):
    kind: ConflictKind | None = None


class TimelineDetail(Timeline):
    """Holds only the rounds and conflicts that you may see."""

    rounds: list[RoundDetail]
    conflicts: list[Conflict]


class Resolution(In):
    version: Version
    decisions: list[Decision]


class Step(Reason):
    version: Version


class ThirdRound(Step):
    collector: str


class Reopening(Step):
    kind: RoundKind


class Amendment(Step):
    data: TimelineData


class Restoration(Step):
    change: Id


class Change(Out):
    id: int
    at: datetime
    user: str = Field(validation_alias="user_name")
    action: str
    subject: str
    round: str = Field(validation_alias="round_kind")
    reason: str
    before: Any
    after: Any


class Comment(Out):
    author: str | None = at("author.username")
    at: datetime
    text: str


class NewComment(In):
    text: str


class Assignment(In):
    timelines: list[Id] = Field(max_length=20_000)
    kind: Literal["first", "second"]
    collectors: list[str] = Field(min_length=1, max_length=1000)
    take_over: bool = Field(False, description="Also move rounds that someone else has open.")


class Skipped(Out):
    timeline: int
    reason: str


class Assigned(Out):
    timelines: list[int]
    skipped: list[Skipped]


class Copies(Out):
    entries: list[EntryData]


class Target(In):
    id: Id
    version: Version


class Application(In):
    entry: int = Field(ge=0, description="The entry's position in this round, from 0.")
    rounds: list[Target] = Field(max_length=20_000)
    replace: bool = Field(False, description="Take over days that other entries cover.")


class Applied(Out):
    rounds: list[int]
    skipped: list[Skipped]


class Agreement(Out):
    near_days: int
    overall: dict[str, Any]
    by_npi: list[dict[str, Any]]
    by_pair: list[dict[str, Any]]
