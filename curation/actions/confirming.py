"""Changes that reach existing work say so first, and are made only once that is accepted."""

import hashlib
from collections.abc import Sequence

from curation.errors import Problem, Refusal


class Unconfirmed(Refusal):
    """Its problems are the change's effects. Repeat the call with `confirmed=refusal.token`."""

    status = 409
    code = "unconfirmed"

    @property
    def token(self) -> str:
        return hashlib.sha256(str(self).encode()).hexdigest()[:16]


def require_confirmation(effects: Sequence[str], confirmed: bool | str) -> None:
    """True accepts any effects; a token accepts only those that were shown with it."""
    refusal = Unconfirmed("This change affects work already done.", map(Problem, effects))
    if effects and confirmed not in (True, refusal.token):
        raise refusal
