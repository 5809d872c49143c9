"""What reviewers do: resolve conflicts, ask for a third round, reopen, amend and restore."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.contrib.auth.models import User

from curation.access import REOPENED_ROUND, Actor
from curation.actions.assignments import hand_over, obstacle_to_assigning, require_collector
from curation.actions.desk import Folder, folder_of
from curation.actions.recording import required_reason
from curation.actions.rounds import require_valid
from curation.comparison import reconcile
from curation.content import Choice, Decision, TimelineData
from curation.errors import NotFound, Problem, Refusal, Stale
from curation.models import Change, Role, RoundKind, Timeline
from curation.periods import Window
from curation.validation import own_answer_problems, timeline_problems
from curation.wording import in_words


def resolve_conflicts(
    *, actor: Actor, timeline: Timeline, version: int, decisions: Sequence[Decision]
) -> Timeline:
    """Make the timeline final, given one decision for each of its conflicts."""
    with _under_review(actor, timeline, version) as folder:
        conflicts = sorted((c.start, c.end) for c in folder.timeline.conflicts.all())
        if not conflicts:
            raise Refusal(f"{folder.timeline} has no conflict to resolve.")
        if sorted((decision.start, decision.end) for decision in decisions) != conflicts:
            wanted = "; ".join(f"{in_words(start)} to {in_words(end)}" for start, end in conflicts)
            raise Refusal(f"Give one decision for each conflict: {wanted}.")
        if problems := [
            Problem(message, f"decisions.{position}.{field}")
            for position, decision in enumerate(decisions)
            for field, message in _decision_faults(folder, decision)
        ]:
            raise Refusal("The conflicts cannot be resolved yet.", problems)
        final = reconcile(folder.submitted(), decisions, actor.study.window)
        reasons = "; ".join(dict.fromkeys(decision.reason for decision in decisions))
        folder.finalise(final, "resolved the conflicts", reasons)
    return folder.timeline


def request_third_round(
    *, actor: Actor, timeline: Timeline, version: int, collector: User, reason: str
) -> Timeline:
    with _under_review(actor, timeline, version) as folder:
        require_collector(actor, collector)
        if not folder.timeline.conflicts.exists():
            raise Refusal("A third round is for a timeline whose two rounds conflict.")
        if obstacle := obstacle_to_assigning(folder, RoundKind.THIRD, collector):
            raise Refusal(f"The third round cannot be assigned: {obstacle}.")
        hand_over(folder, RoundKind.THIRD, collector, required_reason(reason))
        folder.settle()
    return folder.timeline


def reopen_round(
    *, actor: Actor, timeline: Timeline, version: int, kind: str, reason: str
) -> Timeline:
    """Send a round back to its author, or a resolved timeline back to its conflicts."""
    reason = required_reason(reason)
    with _under_review(actor, timeline, version) as folder:
        round_ = folder.rounds.get(kind)
        if round_ is None or round_.is_open:
            raise Refusal(f"{folder.timeline} has no submitted {kind} round to reopen.")
        if kind != RoundKind.FINAL:
            folder.edit(kind).submitted_at = None
            folder.note(REOPENED_ROUND, round_kind=kind, reason=reason)
        folder.remove(RoundKind.FINAL, "reopened the final timeline", reason)
        folder.settle()
        if kind == RoundKind.FINAL and RoundKind.FINAL in folder.rounds:
            raise Refusal(
                "Its rounds leave nothing to decide, so it would be final again at once. "
                "Reopen one of the rounds, or amend the final timeline."
            )
    return folder.timeline


def amend_final(
    *, actor: Actor, timeline: Timeline, version: int, data: TimelineData, reason: str
) -> Timeline:
    """Correct the final timeline directly, keeping the decisions that led to it."""
    with _under_review(actor, timeline, version) as folder:
        if RoundKind.FINAL not in folder.rounds:
            raise Refusal(f"{folder.timeline} is not final yet.")
        _require_complete(folder, data)
        decisions = folder.contents[RoundKind.FINAL].decisions
        amended = data.model_copy(update={"decisions": decisions})
        folder.finalise(amended, "amended the final timeline", required_reason(reason))
    return folder.timeline


def restore_version(*, actor: Actor, change: Change, version: int, reason: str) -> Timeline:
    """Make a round say again what it said after this change."""
    reason = required_reason(reason)
    if not actor.changes().filter(pk=change.pk).exists():
        raise NotFound("There is no such change.")
    if change.timeline is None or not change.round_kind or change.after is None:
        raise Refusal("This change left no version of a round to restore.")
    kind, data = change.round_kind, TimelineData.model_validate(change.after)
    with _under_review(actor, change.timeline, version) as folder:
        _require_complete(folder, data)
        if kind == RoundKind.FINAL:
            folder.finalise(data, "restored an earlier version", reason)
        elif kind not in folder.submitted():
            raise Refusal("That round is open, and only its author can change it.")
        else:
            folder.write(kind, data, "restored an earlier version", submit=True, reason=reason)
            folder.settle()
    return folder.timeline


def require_unchanged(timeline: Timeline, version: int) -> None:
    if timeline.version != version:
        what = timeline.changes.first() or "it changed"
        raise Stale(f"Nothing was saved, because {what} for {timeline} in the meantime.")


def _require_complete(folder: Folder, data: TimelineData) -> None:
    require_valid(folder, data)
    if data.is_blank:
        raise Refusal("A timeline needs an entry, or to be marked as never in force.")


def _decision_faults(folder: Folder, decision: Decision) -> Iterator[tuple[str, str]]:
    if not decision.reason.strip():
        yield "reason", "Give a reason for this decision."
    if decision.choice != Choice.OTHER:
        if decision.choice not in folder.submitted():
            yield "choice", f"No {decision.choice} round has been submitted."
        if decision.entries:
            yield "entries", "Entries belong to an answer of your own, not to a round's."
    definition, days = folder.timeline.definition.data, Window(decision.start, decision.end)
    problems = timeline_problems(TimelineData(entries=decision.entries), definition)
    for problem in problems + own_answer_problems(decision.entries, days):
        yield problem.where, problem.message


@contextmanager
def _under_review(actor: Actor, timeline: Timeline, version: int) -> Iterator[Folder]:
    actor.require(Role.REVIEWER)
    with folder_of(actor, timeline.pk) as folder:
        actor.require_unblinded(timeline)
        require_unchanged(folder.timeline, version)
        yield folder
