"""What a round says, as immutable data: the form in which actions, history and releases hold it."""

import hashlib
import json
from collections.abc import Iterable
from datetime import date
from enum import StrEnum
from typing import Any

from pydantic import BaseModel, ConfigDict

from curation.periods import State


class Data(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def as_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)

    @property
    def checksum(self) -> str:
        """Changes when anything in the data does."""
        return checksum_of(self.as_json())


def checksum_of(document: Any) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()[:32]


class Citation(Data):
    """A source, and the words in it that support a claim."""

    url: str = ""
    archived_url: str = ""
    title: str = ""
    quote: str = ""


class Evidence(Data):
    citations: tuple[Citation, ...] = ()
    comment: str = ""

    def __bool__(self) -> bool:
        return bool(self.citations or self.comment)

    def without(self, other: "Evidence") -> "Evidence":
        """Pooled comments are joined, so they are compared by paragraph."""
        theirs = other.comment.split("\n\n")
        return Evidence(
            citations=tuple(c for c in self.citations if c not in other.citations),
            comment="\n\n".join(p for p in self.comment.split("\n\n") if p not in theirs),
        )


def pooled(evidence: Iterable[Evidence]) -> Evidence:
    """All of this evidence as one, without repeats."""
    parts = list(evidence)
    return Evidence(
        citations=tuple(dict.fromkeys(c for part in parts for c in part.citations)),
        comment=joined(part.comment for part in parts),
    )


def joined(texts: Iterable[str]) -> str:
    return "\n\n".join(dict.fromkeys(filter(None, texts)))


class Origin(Data):
    """The round that an entry was copied from, and its `TimelineData.digest` at the time."""

    region: str
    round: str
    digest: str


class EntryData(Data):
    """A period and its value. No start is "before the window"; no end is "still in force".

    A value of 0 says, with evidence, that the NPI was not in force; None says nobody knows.
    """

    start: date | None = None
    end: date | None = None
    value: float | None = 1
    households: int | None = None
    description: str = ""
    start_evidence: Evidence = Evidence()
    end_evidence: Evidence = Evidence()
    origin: Origin | None = None

    @property
    def state(self) -> State:
        return State(self.value, self.households)


class ConflictKind(StrEnum):
    START_MOVED = "start_moved"
    END_MOVED = "end_moved"
    OTHER_VALUE = "other_value"
    ONLY_IN_ONE_ROUND = "only_in_one_round"

    @property
    def label(self) -> str:
        return self.replace("_", " ").capitalize()


class Choice(StrEnum):
    """The round whose answer a reviewer takes, or OTHER for an answer of their own."""

    FIRST = "first"
    SECOND = "second"
    THIRD = "third"
    OTHER = "other"


class Decision(Data):
    """How the conflict on these days was settled. `entries` are the reviewer's own answer.

    `overruled` is the evidence that only rounds not taken gave. npidb works it out.
    """

    start: date
    end: date
    choice: Choice
    reason: str
    entries: tuple[EntryData, ...] = ()
    overruled: Evidence = Evidence()


class TimelineData(Data):
    """One version of a timeline. `evidence` concerns all of it, as for "never in force"."""

    entries: tuple[EntryData, ...] = ()
    never_in_force: bool = False
    evidence: Evidence = Evidence()
    decisions: tuple[Decision, ...] = ()

    @property
    def is_blank(self) -> bool:
        return not self.entries and not self.never_in_force

    @property
    def digest(self) -> str:
        """Changes when a date or a value does, and not with the evidence."""
        periods = [
            (str(e.start), str(e.end), e.value if e.value is None else float(e.value), e.households)
            for e in self.in_order().entries
        ]
        return hashlib.sha256(repr(periods).encode()).hexdigest()[:16]

    def in_order(self) -> "TimelineData":
        entries = sorted(self.entries, key=lambda entry: entry.start or date.min)
        return self.model_copy(update={"entries": tuple(entries)})

    def all_evidence(self) -> list[Evidence]:
        ends = [part for e in self.entries for part in (e.start_evidence, e.end_evidence)]
        return [self.evidence, *ends]
