"""Sharma et al.'s test: do the effects of earlier fits predict the steps in R of a later period?

The earlier fits usually belong to other studies, so each is read with the rights that the same
person has there.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import pandas as pd
from django.db.models import QuerySet

from curation.access import Actor
from curation.errors import Forbidden, Refusal
from curation.models import Study
from modelling.fits import reading
from modelling.fits.plans import refusing
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.later_period.comparison import Comparison, compare
from modelling.inference.models.later_period.info import LATER_PERIOD
from modelling.models.fits import Fit

MOST_EARLIER = 4
MOST_OFFERED = 20
# Their effects are reductions in R, as the later period's steps are. Ge's are of growth ratios.
EARLIER_MODELS = ("sharma", "brauner", "banholzer")


class Prediction(NamedTuple):
    earlier: Fit
    comparison: Comparison

    @property
    def label(self) -> str:
        return f"{self.earlier.study}, fit {self.earlier.pk}"


class LaterPeriodTest(NamedTuple):
    later: Fit
    predictions: list[Prediction]

    @property
    def fits(self) -> list[Fit]:
        return [self.later, *(one.earlier for one in self.predictions)]

    @property
    def warnings(self) -> list[str]:
        return reading.warnings_of(self.fits)

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "earlier_study": earlier.study.slug,
                "earlier_fit": earlier.pk,
                "event": event.event,
                "introduced": " ".join(event.introduced),
                "lifted": " ".join(event.lifted),
                "is_lifting": event.is_lifting,
                **{
                    f"{side}_{key}": getattr(getattr(event, side), key)
                    for side in ("predicted", "observed")
                    for key in ("median", "lower", "upper")
                },
                "overestimate": event.overestimate,
                "converged": earlier.converged and self.later.converged,
                "simulated": earlier.simulated or self.later.simulated,
            }
            for earlier, comparison in self.predictions
            for event in comparison.events
        )

    def report(self) -> dict[str, Any]:
        """What `npidb later_period --json` prints and the API serves."""
        predictions = [
            {
                "study": earlier.study.slug,
                "fit": earlier.pk,
                "model": earlier.model,
                "mean_overestimate": comparison.mean_overestimate,
                **comparison.model_dump(mode="json"),
            }
            for earlier, comparison in self.predictions
        ]
        return {"fit": self.later.pk, "warnings": self.warnings, "predictions": predictions}


def later_period_test(later: Fit, earlier: Sequence[Fit]) -> LaterPeriodTest:
    if later.model != LATER_PERIOD.name:
        raise Refusal(f"{later} is not of the {LATER_PERIOD.name} model.")
    require_comparable(earlier)
    matrix, steps = _with_feature_names(reading.matrix_of(later)), reading.draws_of(later)
    with refusing():
        predictions = [
            Prediction(fit, compare(matrix, steps, fit.result, reading.draws_of(fit)))
            for fit in earlier
        ]
    return LaterPeriodTest(later, predictions)


def require_comparable(earlier: Sequence[Fit]) -> None:
    if not 1 <= len(earlier) <= MOST_EARLIER:
        raise Refusal(f"Choose from 1 to {MOST_EARLIER} earlier fits.")
    for fit in earlier:
        fit.require_results()
        if fit.model not in EARLIER_MODELS:
            raise Refusal(f"The effects of {fit} do not predict a change in R.")


def later_fits(actor: Actor) -> QuerySet[Fit]:
    return _finished(actor, [LATER_PERIOD.name])


def earlier_fits(actor: Actor) -> list[Fit]:
    """The newest of each study in which the person is an analyst."""
    if actor.user is None:
        return []
    fits: list[Fit] = []
    for study in Study.objects.filter(memberships__user=actor.user).distinct().order_by("slug"):
        with suppress(Forbidden):
            fits += _finished(Actor.member(actor.user, study.slug), EARLIER_MODELS)
    return fits


def find_earlier_fits(actor: Actor, ids: Iterable[int]) -> list[Fit]:
    return [
        reading.find_fit(reading.actor_for_fit(actor.user, pk), pk) for pk in dict.fromkeys(ids)
    ]


def _finished(actor: Actor, models: Sequence[str]) -> QuerySet[Fit]:
    fits = reading.visible_fits(actor).filter(listed=True, status=Fit.Status.SUCCEEDED)
    return fits.filter(model__in=models).defer("summary", "regions")[:MOST_OFFERED]


def _with_feature_names(matrix: FeatureMatrix) -> FeatureMatrix:
    """An NPI's code cannot end in `_households`, so `…_households_limit` stands for such a name."""
    names = {
        name: short
        for name in matrix.features
        if name.endswith("_households_limit")
        and (short := name.removesuffix("_limit")) not in matrix.table
    }
    features = tuple(names.get(name, name) for name in matrix.features)
    return FeatureMatrix(matrix.table.rename(columns=names), features)
