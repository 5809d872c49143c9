"""Joining a study by a link that expires and works once."""

import hashlib
import secrets
from collections.abc import Iterable
from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from curation.access import Actor
from curation.actions.accounts import create_account
from curation.actions.members import add_roles, known_roles
from curation.actions.recording import lock_study, record
from curation.errors import NotFound, Problem, Refusal
from curation.models import Role
from curation.models.invitations import Invitation

DEFAULT_DAYS = 7
MOST_DAYS = 30


@transaction.atomic
def invite(*, actor: Actor, roles: Iterable[str], label: str = "", days: int = DEFAULT_DAYS) -> str:
    """Returns the link's path, which cannot be had again."""
    actor.require(Role.MANAGER)
    offered = sorted(known_roles(roles))
    problems = [] if offered else [Problem("Choose at least one role.", "roles")]
    if not 1 <= days <= MOST_DAYS:
        problems.append(Problem(f"A link lasts from 1 to {MOST_DAYS} days.", "days"))
    if problems:
        raise Refusal("The invitation cannot be made.", problems)
    secret = secrets.token_urlsafe(32)
    invitation = actor.study.invitations.create(
        digest=_digest(secret),
        roles=offered,
        label=label[:200],
        created_by=actor.user,
        expires_at=timezone.now() + timedelta(days=days),
    )
    terms = {"roles": offered, "expires": invitation.expires_at.isoformat(timespec="minutes")}
    record(actor, "made an invitation", subject=str(invitation), after=terms)
    return reverse("invitation_accept", args=[secret])


@transaction.atomic
def revoke_invitation(*, actor: Actor, pk: int) -> None:
    actor.require(Role.MANAGER)
    lock_study(actor.study)
    invitation = actor.study.invitations.usable().filter(pk=pk).first()
    if invitation is None:
        raise NotFound("That invitation has been used, has expired, or is already withdrawn.")
    invitation.revoked = True
    invitation.save()
    record(actor, "withdrew the invitation", subject=str(invitation))


def usable_invitation(secret: str) -> Invitation:
    invitation = Invitation.objects.usable().filter(digest=_digest(secret)).first()
    if invitation is None:
        raise NotFound(
            "This invitation has expired, has been used or withdrawn, or was not copied whole. "
            "Ask the study's manager for a new link."
        )
    return invitation


@transaction.atomic
def accept_invitation(*, secret: str, user: User, made_account: bool = False) -> Actor:
    """Add the invitation's roles to any that the user holds."""
    study = usable_invitation(secret).study
    lock_study(study)
    invitation = usable_invitation(secret)  # Someone else may have had the lock first.
    invitation.used_by, invitation.made_account = user, made_account
    invitation.save()
    # The link carries a manager's authority for this one change.
    invited = Actor(study, user, frozenset({Role.MANAGER}))
    record(invited, "accepted the invitation", subject=str(invitation))
    add_roles(actor=invited, user=user, roles=invitation.roles)
    return Actor.member(user, study.slug)


@transaction.atomic
def join_with_new_account(*, secret: str, username: str, password: str, email: str = "") -> User:
    usable_invitation(secret)
    user = create_account(username=username, password=password, email=email)
    accept_invitation(secret=secret, user=user, made_account=True)
    return user


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
