"""Plausibility checks: pure functions from data to faults. A new check is one `@check` function.

Each module holds the checks of one scope, which decides what they are given and when they run.
"""

from curation.checks import counts, dates, evidence, relatives, rules, tracker, values
from curation.checks.registry import CHECKS, Check, Fault, Scope, Severity, faults_in
from curation.checks.subjects import Version
from curation.codebook import DefinitionData
from curation.content import TimelineData
from curation.periods import Window

__all__ = [
    "CHECKS",
    "Check",
    "Fault",
    "Scope",
    "Severity",
    "counts",
    "dates",
    "evidence",
    "faults_in",
    "relatives",
    "rules",
    "timeline_faults",
    "tracker",
    "values",
]


def timeline_faults(data: TimelineData, definition: DefinitionData, window: Window) -> list[Fault]:
    """What is wrong or doubtful in one timeline. It reads no other, so it cannot break blinding."""
    return faults_in(Scope.TIMELINE, Version(data, definition, window))
