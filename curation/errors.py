"""The ways npidb says no. Pages, API and commands each show these without a traceback."""

from collections.abc import Iterable
from dataclasses import dataclass

import pydantic


@dataclass(frozen=True)
class Problem:
    """One fault in the input, and where it is: a field's dotted path, or a row and column."""

    message: str
    where: str = ""

    def __str__(self) -> str:
        return f"{self.where}: {self.message}" if self.where else self.message


class Refusal(Exception):  # noqa: N818
    """A request that cannot be carried out, for a reason the user can act on."""

    status = 400
    code = "invalid"

    def __init__(self, message: str, problems: Iterable[Problem] = ()) -> None:
        super().__init__(message)
        self.message = message
        self.problems = tuple(problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return f"{self.message} {self.problems[0]}"
        return "\n  ".join([self.message, *map(str, self.problems)])


class Forbidden(Refusal):
    status = 403
    code = "forbidden"


class NotFound(Refusal):
    status = 404
    code = "not_found"


class Stale(Refusal):
    """Someone else changed the same thing first."""

    status = 409
    code = "stale"


def problems_in(error: pydantic.ValidationError) -> list[Problem]:
    return [
        Problem(fault["msg"].removeprefix("Value error, "), ".".join(map(str, fault["loc"])))
        for fault in error.errors()
    ]
