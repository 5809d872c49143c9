"""Discussing a timeline, and keeping the log of coding decisions."""

from django.db import transaction
from django.db.models import Q, QuerySet

from curation.access import Actor
from curation.actions.recording import record, required_reason, validate
from curation.errors import NotFound, Problem, Refusal, Stale
from curation.models import Definition, Role, Timeline
from curation.models.discussions import LONGEST_TEXT, CodingDecision, Comment


def add_comment(*, actor: Actor, timeline: Timeline, text: str) -> Comment:
    """A comment is never changed or removed, so it is its own history."""
    actor.require(*Role)
    if timeline.study_id != actor.study.pk:
        raise NotFound(f"{actor.study} has no such timeline.")
    actor.require_unblinded(timeline)
    return Comment.objects.create(
        timeline=timeline, author=actor.user, text=_required_text(text, "text")
    )


@transaction.atomic
def log_decision(*, actor: Actor, definition: Definition, case: str, ruling: str) -> CodingDecision:
    actor.require(Role.REVIEWER)
    if definition.study_id != actor.study.pk:
        raise NotFound(f"{actor.study} has no such NPI.")
    decision = CodingDecision(
        definition=definition,
        case=_required_text(case, "case"),
        ruling=_required_text(ruling, "ruling"),
        author=actor.user,
    )
    validate(decision, "The decision cannot be logged.")
    decision.save()
    after = {"case": decision.case, "ruling": decision.ruling}
    record(actor, "logged a coding decision on", subject=definition.name, after=after)
    return decision


@transaction.atomic
def withdraw_decision(*, actor: Actor, decision: CodingDecision, reason: str) -> None:
    """Stop showing it to collectors. The log keeps it, since entries were coded by it."""
    actor.require(Role.REVIEWER)
    reason = required_reason(reason)
    standing = coding_decisions(actor).filter(pk=decision.pk, withdrawn_because="")
    if not standing.update(withdrawn_because=reason):
        raise Stale("This decision is already withdrawn.")
    record(
        actor,
        "withdrew a coding decision on",
        subject=decision.definition.name,
        reason=reason,
        before={"case": decision.case, "ruling": decision.ruling},
    )


def coding_decisions(actor: Actor, *, npi: str = "", search: str = "") -> QuerySet[CodingDecision]:
    """The study's log, newest first. A decision must hold every word of `search`."""
    decisions = CodingDecision.objects.filter(definition__study=actor.study)
    if npi:
        decisions = decisions.filter(definition__code=npi)
    for word in search.split():
        decisions = decisions.filter(
            Q(case__icontains=word)
            | Q(ruling__icontains=word)
            | Q(definition__name__icontains=word)
        )
    return decisions.select_related("definition", "author")


def _required_text(text: str, field: str) -> str:
    if not 0 < len(text.strip()) <= LONGEST_TEXT:
        message = f"Write between 1 and {LONGEST_TEXT:,} characters."
        raise Refusal("Nothing was saved.", [Problem(message, field)])
    return text.strip()
