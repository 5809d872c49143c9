"""Which disagreements would change a feature matrix.

Only recipes can tell, and this package may not import them, so their app registers a judge.
"""

from collections.abc import Callable
from functools import cache

from curation.models import Study
from curation.periods import State

# Given an NPI's code and two states of one day: could a feature differ between them?
Matters = Callable[[str, State, State], bool]
Judge = Callable[[Study], Matters]

_judges: list[Judge] = []


def register_judge(judge: Judge) -> None:
    """Call this from an app's `ready`. The judge is asked once for each look at the queue."""
    _judges.append(judge)


def what_matters(study: Study) -> Matters:
    """With no judge, every disagreement does."""
    opinions = [judge(study) for judge in _judges]

    @cache
    def matters(npi: str, one: State, other: State) -> bool:
        return not opinions or any(opinion(npi, one, other) for opinion in opinions)

    return matters
