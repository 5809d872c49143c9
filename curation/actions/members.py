"""Who belongs to a study, and in which roles."""

from collections.abc import Iterable

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from curation.access import Actor
from curation.actions.recording import lock_study, record
from curation.errors import NotFound, Refusal
from curation.models import Membership, Role, Study


@transaction.atomic
def set_roles(*, actor: Actor, user: User, roles: Iterable[str]) -> None:
    """Give the user exactly these roles. With none, they leave the study; their work stays."""
    actor.require(Role.MANAGER)
    lock_study(actor.study)
    wanted = known_roles(roles)
    memberships = actor.study.memberships
    held = set(memberships.filter(user=user).values_list("role", flat=True))
    if held == wanted:
        return
    other_managers = memberships.filter(role=Role.MANAGER).exclude(user=user)
    if Role.MANAGER in held - wanted and not other_managers.exists():
        raise Refusal(f"{user} is the study's only manager. Appoint another first.")
    memberships.filter(user=user, role__in=held - wanted).delete()
    Membership.objects.bulk_create(
        Membership(study=actor.study, user=user, role=role) for role in sorted(wanted - held)
    )
    if Role.MANAGER in held - wanted:
        # Otherwise a departing manager could keep a link, and let themselves back in.
        actor.study.invitations.usable().filter(created_by=user).update(revoked=True)
    record(
        actor, "set the roles of", subject=user.username, before=sorted(held), after=sorted(wanted)
    )


@transaction.atomic
def add_roles(*, actor: Actor, user: User, roles: Iterable[str]) -> None:
    lock_study(actor.study)
    held = actor.study.memberships.filter(user=user).values_list("role", flat=True)
    set_roles(actor=actor, user=user, roles={*held, *roles})


def known_roles(roles: Iterable[str]) -> set[str]:
    names = {str(role) for role in roles}
    if unknown := sorted(names - set(Role.values)):
        raise Refusal(f"There is no role “{unknown[0]}”. The roles are {', '.join(Role.values)}.")
    return names


def adoptable_studies(user: User) -> QuerySet[Study]:
    """A study made by a command has no manager, so the install's first account may take it on."""
    if not user.is_superuser:
        return Study.objects.none()
    return Study.objects.exclude(memberships__role=Role.MANAGER)


@transaction.atomic
def adopt_study(*, user: User, slug: str) -> Actor:
    study = adoptable_studies(user).filter(slug=slug).first()
    if study is None:
        raise NotFound(f"There is no study “{slug}” for you to take on.")
    actor = Actor(study, user, frozenset({Role.MANAGER}))
    add_roles(actor=actor, user=user, roles=[Role.MANAGER])
    return actor
