"""The error that a user can act on."""

from pydantic import ValidationError


class FitError(ValueError):
    """A fit cannot be run as asked. The message is one line that names the cause."""


def one_line(error: ValidationError) -> str:
    """Name each refused setting with its reason."""
    reasons = []
    for problem in error.errors():
        where = ".".join(str(part) for part in problem["loc"])
        reason = problem["msg"].removeprefix("Value error, ")
        if problem["type"] == "extra_forbidden":
            reason = "There is no such setting"
        reasons.append(f"{where}: {reason}" if where else reason)
    return "; ".join(reasons)
