"""Checks of one NPI in a region against its siblings and its parent."""

from collections.abc import Iterator

from curation.checks.dates import swapped
from curation.checks.registry import Fault, Scope, check
from curation.checks.subjects import Member, stretches
from curation.periods import DAY
from curation.wording import days_in_words, in_words

FEWEST_SIBLINGS = 3
CONSENSUS = 0.9
DAYS_OUT_OF_STEP = 14
DAYS_AHEAD_OF_PARENT = 42


@check(Scope.RELATIVES, "Out of step with its siblings")
def unlike_siblings(member: Member) -> Iterator[Fault]:
    """For two weeks or more, nine in ten of the other regions under the same parent have the
    measure and this one does not, or the reverse. Waive it if the region had rules of its own.
    """
    version, family = member
    twins = family.patterns[version.in_force]
    if not _outnumbered(twins, len(family.members) - twins):
        return
    for state in (True, False):
        alone = (
            own is state and _outnumbered(*(tally if state else tally[::-1]))
            for own, tally in zip(version.in_force, family.tallies, strict=True)
        )
        for days in stretches(alone, version.window, DAYS_OUT_OF_STEP):
            message = (
                f"{'In force' if state else 'Not in force'} {days_in_words(days)}, "
                f"unlike nearly every other region of {family.parent_name}."
            )
            yield Fault(message, days.start, days.end)


@check(Scope.RELATIVES, "Out of step with its parent")
def unlike_parent(member: Member) -> Iterator[Fault]:
    """The region lacks its parent's measure for two weeks or more, or has one that its parent
    lacks for six. Regions often add to national rules, and seldom escape them.
    """
    version, family = member
    if family.parent is None:
        return
    for state, at_least in ((False, DAYS_OUT_OF_STEP), (True, DAYS_AHEAD_OF_PARENT)):
        pairs = zip(version.in_force, family.parent.in_force, strict=True)
        for days in stretches((p == (state, not state) for p in pairs), version.window, at_least):
            message = (
                f"{'In force' if state else 'Not in force'} {days_in_words(days)}, "
                f"unlike in {family.parent_name} as a whole."
            )
            yield Fault(message, days.start, days.end, basis=family.parent.digest)


@check(Scope.RELATIVES, "Siblings suggest swapped day and month")
def day_month_swap_among_siblings(member: Member) -> Iterator[Fault]:
    """No other region changes on this date, but several do with day and month exchanged."""
    version, family = member
    for path, day, entry in version.dates():
        meant = swapped(day)
        if meant is None or day not in version.window or meant not in version.window:
            continue
        lag = DAY if path.endswith("end") else 0 * DAY
        others = family.changes[meant + lag]
        if family.changes[day + lag] <= 1 < others and meant + lag not in version.changes:
            message = (
                f"{in_words(day)} may be {in_words(meant)}, "
                f"as in {others} other regions of {family.parent_name}."
            )
            yield Fault(message, entry.start, entry.end, path)


def _outnumbered(alike: int, unlike: int) -> bool:
    """`alike` counts the region itself."""
    siblings = alike - 1 + unlike
    return siblings >= FEWEST_SIBLINGS and unlike >= CONSENSUS * siblings
