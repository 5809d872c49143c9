from datetime import datetime
from typing import Any, Self

import pydantic
from pydantic import Field

from api.serializers.base import Id, In, Out, at
from api.serializers.fits import FitChanges, FitStatus
from modelling.inference.models.later_period.comparison import EventComparison
from modelling.inference.results import Diagnostics, Effect, Seconds

Rows = list[dict[str, Any]]
OWN_FIELDS = {"base", "name", "preset", "grid", "only"}


class SweepPreset(Out):
    name: str
    grid: dict[str, Any]


class NewSweep(FitChanges):
    """Give either `base`, or `model` with any other choices of a fit."""

    base: Id | None = Field(None, description="The id of a fit of this study.")
    model: str | None = None
    preset: str | None = Field(None, description="`essentials` unless there is a grid.")
    grid: dict[str, Any] | None = Field(None, description="Your own, shaped like a preset's.")
    only: list[str] | None = Field(None, description="The names of the analyses to run.")

    @pydantic.model_validator(mode="after")
    def _has_one_base(self) -> Self:
        has_fit_choices = bool(self.model_fields_set - OWN_FIELDS)
        if (self.base and has_fit_choices) or not (self.base or self.model):
            raise ValueError("Give either base, or model with the choices of a new base fit.")
        return self

    def base_choices(self) -> dict[str, Any]:
        """The arguments of `plan_fit`."""
        return {key: value for key, value in self.choices().items() if key not in OWN_FIELDS}


class PlannedCondition(Out):
    name: str
    analysis: str
    kind: str
    changes: dict[str, Any]


class SkippedCondition(PlannedCondition):
    reason: str


class SweepCost(Out):
    fits: int = Field(description="Those to run, the base fit included.")
    reused: int
    seconds: float = Field(description="Processor time, counting every fit as a cold one.")
    seconds_each: float
    measured_on: int | None = Field(description="The fit that the estimate scales; null if none.")


class SweepPreview(Out):
    cost: SweepCost
    conditions: list[PlannedCondition]
    skipped: list[SkippedCondition]


class SweepFit(Out):
    status: FitStatus
    fit: int | None
    converged: bool | None
    error: str | None
    effects: list[Effect]
    diagnostics: Diagnostics | None
    seconds: Seconds | None
    warm_started: bool | None


class SweepCondition(SweepFit, PlannedCondition):
    reused: bool


class SweepListing(Out):
    id: int = at("sweep.pk")
    name: str = at("sweep.name")
    status: FitStatus
    base: int = at("sweep.base_id")
    model: str = at("sweep.base.model")
    total: int = Field(description="Its conditions, without those that were skipped.")
    finished: int
    converged: int
    created_at: datetime = at("sweep.created_at")


class Sweep(Out):
    """The lists from `stability` on are the rows of the CSV tables of the same names."""

    id: int
    status: FitStatus
    name: str
    study: str
    model: str
    release: int
    preset: str | None
    simulated: bool
    error: str | None
    warnings: list[str]
    notes: list[str]
    base: SweepFit
    conditions: list[SweepCondition]
    skipped: list[SkippedCondition]
    stability: Rows
    influence: Rows
    calibration: Rows
    placebos: Rows
    recovery: Rows
    cross_validation: Rows
    subsets: Rows


class ForecastPage(In):
    page: int = Field(1, ge=1, description="For `forecasts`, which shows a few regions a page.")


class EarlierFits(In):
    earlier: list[Id] = Field(min_length=1, max_length=100, description="Ids, from any study.")


class LaterPeriodPrediction(Out):
    study: str
    fit: int
    model: str
    mean_overestimate: float = Field(description="In percentage points.")
    events: list[EventComparison]


class LaterPeriodTest(Out):
    fit: int
    warnings: list[str]
    predictions: list[LaterPeriodPrediction]
