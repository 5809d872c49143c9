"""The one place where rounds are written and a timeline's status follows from them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.db.models import F
from django.dispatch import Signal
from django.utils import timezone

from curation.access import Actor
from curation.actions.recording import change
from curation.agreement import Agreement
from curation.comparison import differences, reconcile
from curation.content import Choice, TimelineData, checksum_of
from curation.errors import NotFound
from curation.models import Change, Conflict, Entry, Round, RoundKind, Source, Timeline
from curation.models.tallies import STATE_FIELDS, StatePair, Tally
from curation.stored import contents_of

ROUND_FIELDS = (
    "author",
    "submitted_at",
    "version",
    "never_in_force",
    "evidence",
    "decisions",
    "checksum",
    "draft",
)

# Sent inside the transaction with `study` and `timelines`, when their submitted rounds changed.
timelines_changed = Signal()


class Folder:
    """A locked timeline with all its rounds. Changes stay in memory until the desk is cleared."""

    def __init__(self, actor: Actor, timeline: Timeline) -> None:
        self.actor = actor
        self.timeline = timeline
        self.rounds: dict[str, Round] = {}
        self.contents: dict[str, TimelineData] = {}
        self.history: list[Change] = []
        self.touched: set[str] = set()
        self.rewritten: set[str] = set()
        self.removed: list[int] = []
        self.conflicts: list[Conflict] | None = None

    def submitted(self) -> dict[Choice, TimelineData]:
        """The content of each submitted round but the final one."""
        kinds = (Choice.FIRST, Choice.SECOND, Choice.THIRD)
        return {
            k: self.contents[k] for k in kinds if k in self.rounds and not self.rounds[k].is_open
        }

    def note(self, action: str, **details: Any) -> None:
        self.history.append(change(self.actor, action, timeline=self.timeline, **details))

    def edit(self, kind: str) -> Round:
        """The round of this kind, new if need be, marked to be saved as its next version."""
        round_ = self.rounds.setdefault(kind, Round(timeline=self.timeline, kind=kind))
        self.contents.setdefault(kind, TimelineData())
        if kind not in self.touched:
            self.touched.add(kind)
            round_.version += 1
        return round_

    def write(
        self, kind: str, data: TimelineData, action: str, *, submit: bool, reason: str = ""
    ) -> None:
        before = self.contents.get(kind)
        round_ = self.edit(kind)
        data = self.contents[kind] = data.in_order()
        stored = data.as_json()
        round_.never_in_force = data.never_in_force
        round_.evidence = stored.get("evidence", {})
        round_.decisions = stored.get("decisions", [])
        round_.checksum = checksum_of(stored)
        round_.draft = None
        if submit:
            round_.submitted_at = timezone.now()
        self.rewritten.add(kind)
        self.note(action, round_kind=kind, reason=reason, before=_json(before), after=stored)

    def remove(self, kind: str, action: str, reason: str = "") -> None:
        """Take the round away. History keeps what it said."""
        if kind in self.rounds:
            self.removed.append(self.rounds.pop(kind).pk)
            self.touched.discard(kind)
            self.rewritten.discard(kind)
            self.note(action, round_kind=kind, reason=reason, before=_json(self.contents.pop(kind)))

    def finalise(self, data: TimelineData, action: str, reason: str = "") -> None:
        self.write(RoundKind.FINAL, data, action, submit=True, reason=reason)
        self.set_status(Timeline.Status.FINAL)

    def set_status(self, status: str, conflicts: Iterable[Conflict] = ()) -> None:
        self.timeline.status = status
        self.conflicts = list(conflicts)

    def settle(self) -> None:
        """Work out the status anew from the submitted rounds, finalising where they agree."""
        window = self.actor.study.window
        rounds = self.submitted()
        wants_second = self.timeline.needs_second_round or RoundKind.SECOND in self.rounds
        if Choice.FIRST in rounds and Choice.SECOND in rounds:
            found = differences(rounds[Choice.FIRST].entries, rounds[Choice.SECOND].entries, window)
            if not found:
                self.finalise(reconcile(rounds, [], window), "completed two rounds that agree")
                return
            self.remove(RoundKind.FINAL, "withdrew the final timeline", "The rounds conflict.")
            third_is_open = RoundKind.THIRD in self.rounds and Choice.THIRD not in rounds
            self.set_status(
                Timeline.Status.AWAITING_THIRD if third_is_open else Timeline.Status.IN_CONFLICT,
                (Conflict(timeline=self.timeline, **difference._asdict()) for difference in found),
            )
        elif Choice.FIRST in rounds and not wants_second:
            self.finalise(rounds[Choice.FIRST], "completed the only round needed")
        elif RoundKind.FINAL in self.rounds:
            self.set_status(Timeline.Status.FINAL)
        else:
            self.set_status(
                Timeline.Status.AWAITING_SECOND if rounds else Timeline.Status.UNENTERED
            )


@contextmanager
def desk(actor: Actor, timeline_ids: Iterable[int]) -> Iterator[dict[int, Folder]]:
    """Lock these timelines and lay out their folders; on leaving, store every change in bulk."""
    wanted = set(timeline_ids)
    with transaction.atomic():
        timelines = actor.study.timelines.filter(pk__in=wanted)
        # Locks are always taken in one order, so that two bulk actions cannot deadlock.
        locked = timelines.select_for_update(of=["self"], no_key=True).order_by("pk")
        folders = {t.pk: Folder(actor, t) for t in locked.select_related("region", "definition")}
        if len(folders) < len(wanted):
            raise NotFound(f"{actor.study} has no such timeline.")
        rounds = Round.objects.filter(timeline__in=timelines)
        contents = contents_of(rounds)
        for round_ in rounds:
            folder = folders[round_.timeline_id]
            round_.timeline = folder.timeline
            folder.rounds[round_.kind] = round_
            folder.contents[round_.kind] = contents[round_.pk]
        yield folders
        _store_rounds(list(folders.values()))
        _store_statuses(actor, [f for f in folders.values() if f.conflicts is not None])


@contextmanager
def folder_of(actor: Actor, timeline_id: int) -> Iterator[Folder]:
    with desk(actor, [timeline_id]) as folders:
        yield folders[timeline_id]


def _store_rounds(folders: list[Folder]) -> None:
    Round.objects.filter(pk__in=[pk for folder in folders for pk in folder.removed]).delete()
    Round.objects.bulk_create(
        [folder.rounds[kind] for folder in folders for kind in sorted(folder.touched)],
        update_conflicts=True,
        unique_fields=["timeline", "kind"],
        update_fields=ROUND_FIELDS,
    )
    rewritten = {f.rounds[kind].pk: f.contents[kind] for f in folders for kind in f.rewritten}
    Entry.objects.filter(round__in=rewritten).delete()
    Entry.objects.bulk_create(
        Entry(round_id=pk, **{"value": entry.value, **entry.as_json()})
        for pk, data in rewritten.items()
        for entry in data.entries
    )
    Source.objects.filter(round__in=rewritten).delete()
    Source.objects.bulk_create(
        source for pk, data in rewritten.items() for source in _sources(pk, data)
    )
    Change.objects.bulk_create(record for folder in folders for record in folder.history)


def _store_statuses(actor: Actor, folders: list[Folder]) -> None:
    if not folders:
        return
    by_status = defaultdict(list)
    for folder in folders:
        folder.timeline.version += 1
        by_status[folder.timeline.status].append(folder.timeline.pk)
    for status, ids in by_status.items():
        Timeline.objects.filter(pk__in=ids).update(status=status, version=F("version") + 1)
    timelines = [folder.timeline for folder in folders]
    Conflict.objects.filter(timeline__in=timelines).delete()
    Conflict.objects.bulk_create(c for folder in folders for c in folder.conflicts or ())
    _store_tallies(actor, folders)
    timelines_changed.send(Timeline, study=actor.study, timelines=timelines)


def _store_tallies(actor: Actor, folders: list[Folder]) -> None:
    tallies, pairs = [], []
    for folder in folders:
        rounds = folder.submitted()
        if Choice.FIRST not in rounds or Choice.SECOND not in rounds:
            continue
        agreement = Agreement.between(
            rounds[Choice.FIRST].entries, rounds[Choice.SECOND].entries, actor.study.window
        )
        tally = Tally(
            timeline=folder.timeline,
            first_author_id=folder.rounds[Choice.FIRST].author_id,
            second_author_id=folder.rounds[Choice.SECOND].author_id,
            changes=agreement.changes,
            changes_same_day=agreement.changes_same_day,
            changes_near=agreement.changes_near,
        )
        tallies.append(tally)
        pairs += [
            StatePair(tally=tally, days=days, **dict(zip(STATE_FIELDS, one + other, strict=True)))
            for (one, other), days in agreement.table.items()
        ]
    Tally.objects.filter(timeline__in=[folder.timeline for folder in folders]).delete()
    Tally.objects.bulk_create(tallies)
    StatePair.objects.bulk_create(pairs)


def _sources(round_id: int, data: TimelineData) -> list[Source]:
    cited = {
        (citation.url, citation.archived_url, citation.title)
        for evidence in data.all_evidence()
        for citation in evidence.citations
        if citation.url or citation.title
    }
    return [
        Source(round_id=round_id, url=url, archived_url=archived_url, title=title)
        for url, archived_url, title in sorted(cited)
    ]


def _json(data: TimelineData | None) -> dict[str, Any] | None:
    return None if data is None else data.as_json()
