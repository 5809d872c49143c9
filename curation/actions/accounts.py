"""Accounts, which belong to the install and not to a study."""

from axes.utils import reset as forget_failed_logins
from django.conf import settings
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.dispatch import Signal
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.http import urlsafe_base64_encode

from curation.access import Actor
from curation.actions.members import adopt_study, adoptable_studies
from curation.actions.recording import record, validate
from curation.errors import Forbidden, NotFound, Problem, Refusal
from curation.models import Role

CANNOT_CREATE = "The account cannot be created."
DEMO_GROUP = "demo"

# Sent with `user` after a reset, so that other ways into the account can be closed too.
password_was_reset = Signal()


@transaction.atomic
def create_account(*, username: str, password: str, email: str = "") -> User:
    user = User(username=User.normalize_username(username), email=email)
    taken = Refusal(CANNOT_CREATE, [Problem("Someone already has this username.", "username")])
    if User.objects.filter(username__iexact=user.username).exists():
        raise taken
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Refusal(CANNOT_CREATE, (Problem(m, "password") for m in error.messages)) from None
    user.set_password(password)
    validate(user, CANNOT_CREATE)
    try:
        user.save()
    except IntegrityError:
        raise taken from None
    return user


def create_account_without_password(*, username: str) -> User:
    """For a script, which has a token and never logs in."""
    account = User(username=User.normalize_username(username))
    account.set_unusable_password()
    validate(account, CANNOT_CREATE)
    account.save()
    return account


def accounts_that_log_in() -> QuerySet[User]:
    """Leaves out a user who was made only to hold an API token."""
    users = User.objects.filter(is_active=True).exclude(password="")
    return users.exclude(password__startswith=UNUSABLE_PASSWORD_PREFIX)


def awaits_first_account() -> bool:
    return not accounts_that_log_in().exclude(groups__name=DEMO_GROUP).exists()


def first_account_path() -> str | None:
    """The link that creates the first account, or None once there is one."""
    if not awaits_first_account():
        return None
    return f"{reverse('first_account')}?secret={_first_account_secret()}"


def require_first_account_secret(secret: str) -> None:
    if not awaits_first_account():
        raise NotFound("The first account already exists. Log in, or ask for an invitation.")
    if not constant_time_compare(secret, _first_account_secret()):
        raise Forbidden(
            "Open the whole link that “npidb serve” printed when it started. "
            "On a server, “npidb first_account” prints it."
        )


@transaction.atomic
def create_first_account(*, secret: str, username: str, password: str, email: str = "") -> User:
    """The account of whoever runs the install. It manages the studies that commands have made."""
    require_first_account_secret(secret)
    user = create_account(username=username, password=password, email=email)
    user.is_superuser = True
    user.save()
    for study in adoptable_studies(user):
        adopt_study(user=user, slug=study.slug)
    return user


def _first_account_secret() -> str:
    # Derived rather than stored, so that every process of the install agrees on it.
    return salted_hmac("npidb.first-account", "", algorithm="sha256").hexdigest()[:40]


def change_email(*, user: User, email: str, password: str) -> None:
    """Resets are sent to this address, so an unattended browser is not enough to change it."""
    message = "The address cannot be changed."
    if not user.check_password(password):
        raise Refusal(message, [Problem("That is not your password.", "password")])
    user.email = email
    validate(user, message)
    user.save(update_fields=["email"])


def can_send_mail() -> bool:
    return bool(settings.EMAIL_HOST)


class ResetTokens(PasswordResetTokenGenerator):
    """A link also stops working when its account gains a role, and so reaches further."""

    def _make_hash_value(self, user: User, timestamp: int) -> str:
        roles = sorted(user.memberships.values_list("study", "role"))
        return f"{super()._make_hash_value(user, timestamp)}{roles}"


reset_tokens = ResetTokens()


def reset_path(user: User) -> str:
    """A link that sets the user's password, once. The caller must have the right to it."""
    uid = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("password_reset_confirm", args=[uid, reset_tokens.make_token(user)])


def finish_reset(user: User) -> None:
    forget_failed_logins(username=user.username)
    password_was_reset.send(User, user=user)


def obstacle_to_reset(actor: Actor, user: User) -> str | None:
    """A reset link is the account itself, so it must not reach beyond what the manager controls.

    Anyone can start a study and invite people to it, so membership alone gives no such right.
    """
    memberships = user.memberships.all()
    if not memberships.filter(study=actor.study).exists():
        return "they are not a member"
    if user.is_superuser or memberships.filter(study=actor.study, role=Role.MANAGER).exists():
        return "they are a manager"
    is_ours = actor.study.invitations.filter(used_by=user, made_account=True).exists()
    if not is_ours or memberships.exclude(study=actor.study).exists():
        return "their account does not belong to this study alone"
    return None


@transaction.atomic
def issue_reset_link(*, actor: Actor, user: User) -> str:
    actor.require(Role.MANAGER)
    if obstacle := obstacle_to_reset(actor, user):
        raise Forbidden(f"You cannot reset the password of {user}: {obstacle}.")
    record(actor, "made a password reset link for", subject=user.username)
    return reset_path(user)
