"""Changing a study's settings, and bringing its timelines into line with them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

from django.db import transaction

from curation.access import REOPENED_ROUND, Actor
from curation.actions.confirming import require_confirmation
from curation.actions.desk import Folder, desk
from curation.actions.recording import lock_study, record
from curation.actions.studies import drawn_for_second_round, require_valid_study, setup_changed
from curation.comparison import reconcile
from curation.content import Choice, Decision, TimelineData, pooled
from curation.errors import Refusal
from curation.models import Role, Round, RoundKind, Study, Timeline
from curation.periods import Window, daily_states
from curation.wording import counted

SETTINGS = ("name", "description", "credit", "start", "end", "entry_mode", "second_round_share")
WINDOW_CHANGED = "The study's window changed."
Status = Timeline.Status


@transaction.atomic
def change_settings(
    *,
    actor: Actor,
    reopen_rounds: bool = False,
    reason: str = "",
    confirmed: bool | str = False,
    **settings: Any,
) -> Study:
    """Change any of `SETTINGS`. With `reopen_rounds`, a longer window goes back to collectors."""
    actor.require(Role.MANAGER)
    if unknown := sorted(settings.keys() - set(SETTINGS)):
        raise Refusal(f"A study has no setting “{unknown[0]}”.")
    lock_study(actor.study)
    # Work on a copy, which is all that a refusal leaves changed.
    study = Study.objects.get(pk=actor.study.pk)
    on_copy, old_window = replace(actor, study=study), study.window
    changed = {name: value for name, value in settings.items() if getattr(study, name) != value}
    if not changed:
        return actor.study
    before = {name: _plain(getattr(study, name)) for name in changed}
    for name, value in changed.items():
        setattr(study, name, value)
    require_valid_study(study, "The settings cannot be saved.")
    study.save(update_fields=changed)

    effects: list[str] = []
    if "entry_mode" in changed:
        effects += _effects_of_entry_mode(study)
    if study.window != old_window:
        effects += _move_window(on_copy, old_window, reopen_rounds)
    if "second_round_share" in changed:
        effects += _redraw_second_rounds(on_copy)
    require_confirmation(effects, confirmed)
    after = {name: _plain(value) for name, value in changed.items()}
    record(actor, "changed the settings", reason=reason, before=before, after=after)
    setup_changed.send(Study, study=study)
    actor.study.refresh_from_db()
    return actor.study


def _plain(value: Any) -> Any:
    return value.isoformat() if isinstance(value, date) else value


def _effects_of_entry_mode(study: Study) -> Iterator[str]:
    rounds = Round.objects.filter(timeline__study=study, kind=RoundKind.SECOND, submitted_at=None)
    if number := rounds.count():
        verb = "show" if study.entry_mode == Study.EntryMode.SEMI_BLIND else "stop showing"
        yield (
            f"{counted(number, 'open second round')} will {verb} "
            "the first round's sources, quotes and comments."
        )


def _redraw_second_rounds(actor: Actor) -> Iterator[str]:
    study = actor.study
    redrawn = {
        pk: not needed
        for pk, region, npi, needed in study.timelines.values_list(
            "pk", "region__code", "definition__code", "needs_second_round"
        )
        if drawn_for_second_round(study, region, npi) != needed
    }
    tally: Counter[str] = Counter()
    with desk(actor, redrawn) as folders:
        for needed in (True, False):
            ids = [pk for pk in redrawn if redrawn[pk] == needed]
            study.timelines.filter(pk__in=ids).update(needs_second_round=needed)
        for pk, folder in folders.items():
            timeline = folder.timeline
            timeline.needs_second_round = redrawn[pk]
            if RoundKind.SECOND in folder.rounds:
                tally["assigned"] += not redrawn[pk] and folder.rounds[RoundKind.SECOND].is_open
            elif timeline.status == Status.AWAITING_SECOND:
                folder.settle()
                tally["final"] += timeline.status == Status.FINAL
            elif redrawn[pk] and Choice.FIRST in folder.submitted():
                tally["due"] += 1
    if number := tally["final"]:
        yield f"{counted(number, 'timeline')} will become final on the first round alone."
    if number := tally["due"]:
        yield (
            f"{counted(number, 'final timeline')} will be due a second round, "
            "and will stay final unless it disagrees."
        )
    if number := tally["assigned"]:
        yield f"{counted(number, 'second round')} outside the new share will stay assigned."


def _move_window(actor: Actor, old: Window, reopen_rounds: bool) -> Iterator[str]:
    new = actor.study.window
    added, dropped = sum(day not in old for day in new), sum(day not in new for day in old)
    entered = actor.study.timelines.exclude(status=Status.UNENTERED)
    tally: Counter[str] = Counter()
    with desk(actor, entered.values_list("pk", flat=True)) as folders:
        for folder in folders.values():
            status = folder.timeline.status
            if added and reopen_rounds and _reopen(folder):
                tally["reopened"] += 1
                continue
            _follow_window(folder, old, new)
            tally["kept"] += 1
            if folder.timeline.status != status:
                tally[folder.timeline.status] += 1
    if dropped and folders:
        yield (
            f"{counted(dropped, 'day')} will be left out of comparisons and new releases. "
            "The entries for them are kept."
        )
    if added and (number := tally["kept"]):
        yield (
            f"{counted(number, 'entered timeline')} will be read as covering "
            f"{counted(added, 'new day')} that nobody was asked to research: "
            "open-ended entries run on, and days without an entry count as not in force."
        )
    if number := tally["reopened"]:
        yield (
            f"{counted(number, 'timeline')} will go back to collectors, entries and all. "
            "Reviewers' decisions and amendments stay in the history and must be made again."
        )
    if number := tally[Status.IN_CONFLICT]:
        yield (
            f"{counted(number, 'final timeline')} will be in conflict, as the rounds differ on the "
            "new days. Earlier decisions stay in the history and must be made again."
        )
    if number := tally[Status.FINAL]:
        yield f"{counted(number, 'timeline')} in conflict will agree, and become final."


def _reopen(folder: Folder) -> bool:
    """Send the rounds back to their authors. An imported round has nobody to go back to."""
    kinds = [kind for kind in folder.submitted() if folder.rounds[kind].author_id]
    for kind in kinds:
        folder.edit(kind).submitted_at = None
        folder.note(REOPENED_ROUND, round_kind=kind, reason=WINDOW_CHANGED)
    if kinds:
        folder.remove(RoundKind.FINAL, "reopened the final timeline", WINDOW_CHANGED)
        folder.settle()
    return bool(kinds)


def _follow_window(folder: Folder, old: Window, new: Window) -> None:
    """Compare the rounds over the new window, keeping what reviewers decided or amended."""
    rounds = folder.submitted()
    if not {Choice.FIRST, Choice.SECOND} <= rounds.keys():
        return
    final = folder.contents.get(RoundKind.FINAL)
    if final is None:
        folder.settle()
        return
    settled = [old, *(Window(decision.start, decision.end) for decision in final.decisions)]
    fresh = [i for i, day in enumerate(new) if not any(day in span for span in settled)]
    first, second, agreed = (
        daily_states(data.entries, new)
        for data in (rounds[Choice.FIRST], rounds[Choice.SECOND], final)
    )
    if any(first[day] != second[day] for day in fresh):
        folder.settle()
    elif any(first[day] != agreed[day] for day in fresh):
        extended = _extended(final, rounds, settled, new)
        folder.finalise(extended, "extended the final timeline", WINDOW_CHANGED)
    else:
        folder.set_status(Status.FINAL)  # So that the rounds are tallied over the new window.


def _extended(
    final: TimelineData, rounds: dict[Choice, TimelineData], settled: list[Window], window: Window
) -> TimelineData:
    """The final timeline on the settled days, and what the rounds agree on for the others."""
    kept = [
        Decision(start=s.start, end=s.end, choice=Choice.OTHER, reason="", entries=final.entries)
        for s in settled
    ]
    whole = reconcile(rounds, kept, window)
    evidence = pooled([final.evidence, whole.evidence])
    return whole.model_copy(update={"decisions": final.decisions, "evidence": evidence})
