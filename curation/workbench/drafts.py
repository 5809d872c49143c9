"""A timeline as it is being typed: text that may not be dates or numbers yet.

`draft_reading` turns a draft into content; the `of` constructors go the other way.
"""

from decimal import Decimal
from typing import Annotated, Literal, Self

import pydantic
from pydantic import AfterValidator, Field

from curation.codebook import DefinitionData, Kind
from curation.content import Choice, Data, EntryData, Evidence, Origin, TimelineData
from curation.errors import Refusal
from curation.models import Round
from curation.wording import in_words

MOST_ENTRIES = 1000
UNKNOWN_VALUE = "unknown"

# Text pasted from a PDF can hold NUL, which PostgreSQL cannot store.
Text = Annotated[str, AfterValidator(lambda text: text.replace("\0", ""))]


class CitationDraft(Data):
    url: Text = ""
    archived_url: Text = ""
    title: Text = ""
    quote: Text = ""

    @property
    def is_blank(self) -> bool:
        return not (self.url + self.archived_url + self.title + self.quote).strip()


class EvidenceDraft(Data):
    citations: tuple[CitationDraft, ...] = ()
    comment: Text = ""

    @classmethod
    def of(cls, evidence: Evidence) -> Self:
        return cls.model_validate(evidence.model_dump())

    @property
    def is_blank(self) -> bool:
        return not self.comment.strip() and all(c.is_blank for c in self.citations)


class EntryDraft(Data):
    """With `until_next`, the entry ends on the eve of the one below it, on that one's evidence."""

    start: Text = ""
    before_window: bool = False
    end: Text = ""
    still_in_force: bool = False
    until_next: bool = False
    value: Text = ""
    households: Text = ""
    description: Text = ""
    start_evidence: EvidenceDraft = EvidenceDraft()
    end_evidence: EvidenceDraft = EvidenceDraft()
    origin: Origin | None = None

    @classmethod
    def of(cls, entry: EntryData, definition: DefinitionData) -> Self:
        return cls(
            start=in_words(entry.start) if entry.start else "",
            before_window=entry.start is None,
            end=in_words(entry.end) if entry.end else "",
            still_in_force=entry.end is None,
            value=_value_text(entry, definition),
            households=str(entry.households or ""),
            description=entry.description,
            start_evidence=EvidenceDraft.of(entry.start_evidence),
            end_evidence=EvidenceDraft.of(entry.end_evidence),
            origin=entry.origin,
        )

    def is_blank(self, definition: DefinitionData) -> bool:
        """Whether it is as the editor adds it, where an on/off NPI starts as in force."""
        value = "" if definition.kind == Kind.ON_OFF and self.value == "1" else self.value
        return (
            not (self.start + self.end + value + self.households + self.description).strip()
            and not (self.before_window or self.still_in_force or self.until_next)
            and self.start_evidence.is_blank
            and self.end_evidence.is_blank
        )


class Draft(Data):
    """`tab` names the browser tab that typed it. `reason` is for amending a final timeline."""

    format: Literal[1] = 1
    tab: Text = Field("", max_length=60)
    entries: tuple[EntryDraft, ...] = Field((), max_length=MOST_ENTRIES)
    never_in_force: bool = False
    evidence: EvidenceDraft = EvidenceDraft()
    reason: Text = ""

    @classmethod
    def of(cls, data: TimelineData, definition: DefinitionData) -> Self:
        if len(data.entries) > MOST_ENTRIES:
            raise Refusal(
                f"The editor holds {MOST_ENTRIES:,} entries at most, and this timeline has "
                f"{len(data.entries):,}. Correct it in a file, and import that."
            )
        return cls(
            entries=tuple(EntryDraft.of(entry, definition) for entry in data.entries),
            never_in_force=data.never_in_force,
            evidence=EvidenceDraft.of(data.evidence),
        )

    @classmethod
    def stored_in(cls, round_: Round) -> Self | None:
        """The round's unfinished typing, if it has any that this editor wrote."""
        try:
            return cls.model_validate(round_.draft)
        except pydantic.ValidationError:
            return None

    @classmethod
    def resuming(cls, round_: Round) -> Self:
        return cls.stored_in(round_) or cls.of(round_.data, round_.timeline.definition.data)


class DecisionDraft(Data):
    """A reviewer's answer to one conflict. `entries` count only if the choice is their own."""

    choice: Choice | None = None
    reason: Text = ""
    entries: tuple[EntryDraft, ...] = Field((), max_length=MOST_ENTRIES)


class ResolutionDraft(Data):
    """One decision for each conflict of a timeline, in the order of their days."""

    decisions: tuple[DecisionDraft, ...]


def _value_text(entry: EntryData, definition: DefinitionData) -> str:
    if entry.value is None:
        return UNKNOWN_VALUE
    if entry.value == 0 and entry.households:
        return ""
    # Decimal, so that a share comes back from per cent as the very same number.
    number = Decimal(repr(entry.value)) * (100 if definition.kind == Kind.SHARE else 1)
    return f"{number.normalize():f}"
