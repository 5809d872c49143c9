"""Reading a draft: the content it amounts to so far, and a note for each field that needs one."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from curation.codebook import DefinitionData, Kind
from curation.content import Choice, Citation, Decision, EntryData, Evidence, TimelineData
from curation.errors import Problem
from curation.periods import DAY, Window
from curation.reading.dates import AmbiguousDate, DateOrder, read_date, read_end, read_start
from curation.reading.text import Unreadable
from curation.validation import host_of, own_answer_problems, timeline_problems
from curation.wording import in_words
from curation.workbench.drafts import (
    UNKNOWN_VALUE,
    CitationDraft,
    DecisionDraft,
    Draft,
    EntryDraft,
    EvidenceDraft,
)

# A "missing" field is an error only once its author tries to hand the work in.
Level = Literal["echo", "warning", "missing", "error"]

_OPEN_ENDS = {"start": "Before the window", "end": "Still in force"}
_WHOLE_NUMBER = re.compile(r"\d{1,12}|\d{1,3}([, ]\d{3}){1,3}")
_PER_CENT = re.compile(r"(\d{1,3}(?:[.,]\d{1,400})?) ?%?")


class Note(NamedTuple):
    """`where` is a path into the draft. `options` are texts that could replace the field's."""

    where: str
    level: Level
    message: str
    options: tuple[str, ...] = ()

    @property
    def blocks(self) -> bool:
        return self.level in ("missing", "error")


@dataclass
class Reading:
    """`data` holds the entries that could be read, and `rows` their positions in the draft."""

    data: TimelineData = field(default_factory=TimelineData)
    rows: list[int] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    @property
    def problems(self) -> list[Problem]:
        return [Problem(note.message, note.where) for note in self.notes if note.blocks]

    def remark(self, level: Level, problems: Iterable[Problem]) -> None:
        """Add notes on `data`, whose entries are numbered without the unreadable ones."""
        for problem in problems:
            parts = problem.where.split(".")
            if parts[0] == "entries" and len(parts) > 1:
                parts[1] = str(self.rows[int(parts[1])])
            self.notes.append(Note(".".join(parts), level, problem.message))


def read_draft(
    draft: Draft, definition: DefinitionData, window: Window, stored: TimelineData | None = None
) -> Reading:
    """Addresses that are `stored` already pass as they are, since files bring malformed ones."""
    citations = [c for part in (stored or TimelineData()).all_evidence() for c in part.citations]
    trusted = {address.strip() for c in citations for address in (c.url, c.archived_url)}
    reader = _Reader(definition, window, trusted)
    entries = reader.entries(draft.entries)
    data = TimelineData(
        entries=tuple(entries.values()),
        never_in_force=draft.never_in_force,
        evidence=reader.evidence(draft.evidence, "evidence"),
    )
    reading = Reading(data, list(entries), reader.notes)
    reading.remark("error", timeline_problems(data, definition))
    return reading


def read_decision(
    draft: DecisionDraft, days: Window, definition: DefinitionData, window: Window
) -> tuple[Decision | None, list[Note]]:
    """The decision on a conflict over these days, or None while its answer is unfinished."""
    if draft.choice is None:
        return None, [Note("choice", "missing", "Choose an answer.")]
    own = Draft(entries=draft.entries if draft.choice == Choice.OTHER else ())
    reading = read_draft(own, definition, window)
    if draft.choice == Choice.OTHER and all(e.is_blank(definition) for e in own.entries):
        reading.notes.append(Note("choice", "missing", "Enter your answer for these days."))
    reading.remark("error", own_answer_problems(reading.data.entries, days))
    answered = not reading.problems
    if not draft.reason.strip():
        reading.notes.append(Note("reason", "missing", "Give a reason for this decision."))
    decision = Decision(
        start=days.start,
        end=days.end,
        choice=draft.choice,
        reason=draft.reason.strip(),
        entries=reading.data.entries,
    )
    return decision if answered else None, reading.notes


@dataclass
class _Reader:
    """Each method returns what it could read, and leaves a note where it could not."""

    definition: DefinitionData
    window: Window
    trusted: set[str]
    notes: list[Note] = field(default_factory=list)
    unreadable: set[int] = field(default_factory=set)

    def entries(self, drafts: Sequence[EntryDraft]) -> dict[int, EntryData]:
        rows = {row: e for row, e in enumerate(drafts) if not e.is_blank(self.definition)}
        starts = {
            row: None if entry.before_window else self.day(entry.start, row, "start")
            for row, entry in rows.items()
        }
        start_evidence = {
            row: self.evidence(entry.start_evidence, f"entries.{row}.start_evidence")
            for row, entry in rows.items()
        }
        entries = {}
        for row, entry in rows.items():
            end_evidence = self.evidence(entry.end_evidence, f"entries.{row}.end_evidence")
            if entry.until_next:
                end = self.eve_of(starts.get(row + 1), row)
                end_evidence = end_evidence or start_evidence.get(row + 1, Evidence())
            else:
                end = None if entry.still_in_force else self.day(entry.end, row, "end")
            entries[row] = EntryData(
                start=starts[row],
                end=end,
                value=self.value(entry, row),
                households=self.whole_number(entry.households, row, "households"),
                description=entry.description.strip(),
                start_evidence=start_evidence[row],
                end_evidence=end_evidence,
                origin=entry.origin,
            )
        return {row: entry for row, entry in entries.items() if row not in self.unreadable}

    def refuse(self, row: int, name: str, level: Level, message: str, *options: str) -> None:
        self.unreadable.add(row)
        self.notes.append(Note(f"entries.{row}.{name}", level, message, options))

    def day(self, text: str, row: int, name: str) -> date | None:
        if not text.strip():
            self.refuse(row, name, "missing", f"Type a date, or tick “{_OPEN_ENDS[name]}”.")
            return None
        read = read_start if name == "start" else read_end
        try:
            return self.echoed(read(text, self.window), row, name)
        except AmbiguousDate as ambiguity:
            days = []
            for order in (DateOrder.DMY, DateOrder.MDY):
                with suppress(Unreadable):
                    days.append(in_words(read_date(text, self.window, order)))
            advice = "Choose, or write the month in words." if days else "Write it in words."
            self.refuse(row, name, "error", f"{ambiguity} {advice}", *days)
        except Unreadable as fault:
            self.refuse(row, name, "error", str(fault))
        return None

    def eve_of(self, day: date | None, row: int) -> date | None:
        if day is None:
            self.refuse(row, "end", "missing", "Give the next entry the day of the change.")
            return None
        return self.echoed(day - DAY, row, "end")

    def echoed(self, day: date | None, row: int, name: str) -> date | None:
        words = f"{day:%A} {in_words(day)}" if day else _OPEN_ENDS[name]
        self.notes.append(Note(f"entries.{row}.{name}", "echo", words))
        return day

    def value(self, entry: EntryDraft, row: int) -> float | None:
        text = entry.value.strip().lower()
        if text == UNKNOWN_VALUE:
            return None
        if not text:
            if not entry.households.strip():
                self.refuse(row, "value", "missing", "Give the value.")
            return 0
        if self.definition.kind != Kind.SHARE:
            return self.whole_number(text, row, "value")
        if (match := _PER_CENT.fullmatch(text)) and (
            per_cent := Decimal(match[1].replace(",", "."))
        ) <= 100:
            return float(per_cent / 100)
        self.refuse(row, "value", "error", "Write a percentage from 0 to 100.")
        return None

    def whole_number(self, text: str, row: int, name: str) -> int | None:
        if _WHOLE_NUMBER.fullmatch(text.strip()):
            return int(re.sub(r"\D", "", text))
        if text.strip():
            self.refuse(row, name, "error", "Write a whole number.")
        return None

    def evidence(self, draft: EvidenceDraft, where: str) -> Evidence:
        citations = [
            self.citation(citation, f"{where}.citations.{position}")
            for position, citation in enumerate(draft.citations)
            if not citation.is_blank
        ]
        return Evidence(citations=tuple(citations), comment=draft.comment.strip())

    def citation(self, draft: CitationDraft, where: str) -> Citation:
        texts = {name: text.strip() for name, text in draft}
        for name in ("url", "archived_url"):
            if texts[name] and texts[name] not in self.trusted and not host_of(texts[name]):
                message = "Give one address that starts with http:// or https://."
                self.notes.append(Note(f"{where}.{name}", "error", message))
        return Citation(**texts)
