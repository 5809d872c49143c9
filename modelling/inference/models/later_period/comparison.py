"""Do an earlier fit's effects predict the steps in R that a later period shows?"""

import numpy as np
import pandas as pd
from pydantic import BaseModel

from modelling.inference.errors import FitError
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.later_period.events import events_of
from modelling.inference.problems import listed
from modelling.inference.results import Estimate, Summary

# Features that nearly always switched together in a paper's data, so that only their joint effect
# is known, with the share of it that each is given.
JOINT_EFFECTS: dict[str, dict[str, float]] = {
    "sharma": dict.fromkeys(("primary_schools", "secondary_schools", "universities"), 1 / 3),
    "brauner": {"schools": 2 / 3, "universities": 1 / 3},
}
# Where a later period is coded twice, the columns that follow an earlier model's definitions.
COLUMN_PREFIXES = {"brauner": "first_wave_"}


class EventComparison(BaseModel, frozen=True):
    """Per cent changes in R, signed so that the direction the earlier fit expects is positive."""

    event: str
    introduced: tuple[str, ...]
    lifted: tuple[str, ...]
    is_lifting: bool
    predicted: Estimate
    observed: Estimate

    @property
    def overestimate(self) -> float:
        return self.predicted.median - self.observed.median


class Comparison(BaseModel, frozen=True):
    events: tuple[EventComparison, ...]

    @property
    def mean_overestimate(self) -> float:
        """In percentage points: positive if the NPIs did less than the earlier fit predicts."""
        return float(np.mean([event.overestimate for event in self.events]))


def compare(
    matrix: FeatureMatrix, steps: pd.DataFrame, earlier: Summary, earlier_draws: pd.DataFrame
) -> Comparison:
    """Set each event's step beside the change predicted from the features that it switched.

    `matrix` and `steps` (from `read_draws`) belong to a `later_period` fit. An earlier feature is
    the matrix's column of that name, with the earlier model's prefix if there is such a column.
    Events that switch none of the earlier fit's features are left out.
    """
    prefix = COLUMN_PREFIXES.get(earlier.model, "")
    shares = earlier_draws[list(earlier.features)] / 100
    fall = _shared_out(-(-shares).apply(np.log1p), earlier.model)
    places = [_column(matrix, name, prefix) for name in fall.columns]
    columns = pd.Series(places, index=fall.columns).dropna().astype(int)
    compared = []
    for event in events_of(matrix):
        if event.name not in steps:
            raise FitError(f"The later fit has no step for {event.name}: it used another matrix.")
        change = event.change[columns.to_numpy()]
        if not change.any():
            continue
        predicted = -100 * np.expm1(-fall[columns.index].to_numpy() @ change)
        sign = -1 if np.median(predicted) < 0 else 1
        compared.append(
            EventComparison(
                event=event.name,
                introduced=tuple(columns.index[change > 0]),
                lifted=tuple(columns.index[change < 0]),
                is_lifting=sign < 0,
                predicted=Estimate.of(sign * predicted),
                observed=Estimate.of(sign * steps[event.name].to_numpy()),
            )
        )
    if not compared:
        raise FitError(
            f"None of the earlier fit's features ({listed(earlier.features)}) changes in the "
            "later period."
        )
    return Comparison(events=tuple(compared))


def _column(matrix: FeatureMatrix, name: str, prefix: str) -> int | None:
    places = {feature: place for place, feature in enumerate(matrix.features)}
    return places.get(prefix + name, places.get(name))


def _shared_out(fall: pd.DataFrame, model: str) -> pd.DataFrame:
    joint = JOINT_EFFECTS.get(model, {})
    if not set(joint) <= set(fall):
        return fall
    total = fall[list(joint)].sum(axis=1)
    return fall.assign(**{name: share * total for name, share in joint.items()})
