"""What all actions share: locks, model validation and history."""

from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Model

from curation.access import Actor
from curation.errors import Problem, Refusal
from curation.models import Change, Study


def change(actor: Actor, action: str, **details: Any) -> Change:
    """An unsaved record. `action` completes the sentence "Ada …", as in "added a region"."""
    return Change(
        study=actor.study, user=actor.user, user_name=actor.name, action=action, **details
    )


def record(actor: Actor, action: str, **details: Any) -> None:
    change(actor, action, **details).save()


def lock_study(study: Study) -> None:
    """Queue behind other changes to the study's set-up, until the transaction ends.

    SQLite needs no row locks, because its transactions begin by taking the write lock.
    """
    Study.objects.select_for_update(no_key=True).get(pk=study.pk)


def validate(instance: Model, message: str) -> None:
    try:
        instance.full_clean()
    except ValidationError as error:
        problems = [
            Problem(text, "" if field == NON_FIELD_ERRORS else field)
            for field, texts in error.message_dict.items()
            for text in texts
        ]
        raise Refusal(message, problems) from None


def required_reason(reason: str) -> str:
    if not reason.strip():
        raise Refusal("Give a reason.", [Problem("A reason is required.", "reason")])
    return reason.strip()
