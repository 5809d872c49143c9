"""What a check is, and the list of them all."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from inspect import cleandoc
from typing import Any, NamedTuple, TypeVar

# A fault that recurs more often than this in one timeline or series is reported once.
MOST_FAULTS_LISTED = 3


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"


class Scope(StrEnum):
    """What a check is given. `curation.checks.subjects` defines each."""

    TIMELINE = "timeline"
    RULE = "rule"
    RELATIVES = "relatives"
    TRACKER = "tracker"
    COUNTS = "counts"


@dataclass(frozen=True)
class Fault:
    """What a check found. Stored with its region and NPI, it is a finding.

    `field` is a path into the timeline, such as `entries.2.end`. `basis` is whatever the fault
    rests on besides the timeline's dates and values: a waiver lapses when either changes.
    """

    message: str
    start: date | None = None
    end: date | None = None
    field: str = ""
    basis: str = ""
    severity: Severity = Severity.WARNING
    check: str = ""


class Check(NamedTuple):
    code: str
    title: str
    explanation: str
    scope: Scope
    run: Callable[[Any], Iterator[Fault]]


CHECKS: dict[str, Check] = {}
Function = TypeVar("Function", bound=Callable[[Any], Iterator[Fault]])


def check(scope: Scope, title: str) -> Callable[[Function], Function]:
    """Register a check. Its name is its code in exports, and reviewers read its docstring."""

    def register(function: Function) -> Function:
        explanation = " ".join(cleandoc(function.__doc__ or "").split())
        CHECKS[function.__name__] = Check(function.__name__, title, explanation, scope, function)
        return function

    return register


def faults_in(scope: Scope, subject: object) -> list[Fault]:
    return [
        replace(fault, check=one.code)
        for one in CHECKS.values()
        if one.scope == scope
        for fault in one.run(subject)
    ]
