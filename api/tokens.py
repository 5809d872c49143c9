"""Creating and revoking API tokens, which belong to a person and not to a study."""

from typing import Any

from django.contrib.auth.models import User

from api.models import Token
from curation.errors import NotFound, Problem, Refusal

MOST_TOKENS = 100
LONGEST_NAME = 100


def create_token(*, user: User, name: str) -> str:
    """Returns the secret, which cannot be had again."""
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME:
        problem = Problem(f"Use 1 to {LONGEST_NAME} characters.", "name")
        raise Refusal("The token needs a name.", [problem])
    if Token.objects.filter(user=user).count() >= MOST_TOKENS:
        raise Refusal(f"{user} has {MOST_TOKENS} tokens already. Revoke one first.")
    _token, secret = Token.objects.create(user=user, name=name, expiry=None)
    return secret


def revoke_token(*, user: User, key: str) -> None:
    """`key` is the start of the secret, by which the token is listed."""
    if not Token.objects.filter(user=user, token_key=key).delete()[0]:
        raise NotFound("You have no such token.")


def revoke_all_tokens(*, user: User, **_signal: Any) -> None:
    Token.objects.filter(user=user).delete()
