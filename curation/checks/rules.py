"""Checks between the NPIs of one region."""

from collections.abc import Iterator

from curation.checks.registry import Fault, Scope, Severity, check
from curation.checks.subjects import RuleCase, stretches
from curation.wording import days_in_words


@check(Scope.RULE, "Codebook rule broken")
def broken_rule(case: RuleCase) -> Iterator[Fault]:
    """The codebook says that one NPI implies another. Either timeline may be the wrong one."""
    rule, when, then = case
    broken = map(_exceeds, when.in_force, then.in_force)
    for days in stretches(broken, when.window):
        yield Fault(
            f"“{when.definition.name}” is in force {days_in_words(days)}, "
            f"but “{then.definition.name}” is not.",
            days.start,
            days.end,
            basis=f"{rule.when} {when.digest} {rule.then} {then.digest}",
            severity=Severity(rule.severity),
        )


def _exceeds(when: bool | None, then: bool | None) -> bool:
    return when is True and then is False
