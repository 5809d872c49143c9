from datetime import date, datetime
from typing import Any, Literal

from pydantic import Field

from api.serializers.base import Id, In, Out, Paging, at
from curation.reading.dates import DateOrder
from modelling.fits.reading import MOST_COMPARED
from modelling.inference.line_list import FittedDelay, Outcome
from modelling.inference.results import Coverage, Diagnostics, Effect, Scenario, Seconds

FitStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]
SAMPLER_SHORTHANDS = {"chains", "warmup", "draws", "seed", "device"}


class Model(Out):
    name: str
    title: str
    citation: str
    settings: dict[str, Any] = Field(description="The defaults.")
    sampler: dict[str, Any] = Field(description="The defaults.")
    settings_schema: dict[str, Any]


class FitChanges(In):
    """What is left out keeps its default, or in a rerun its earlier value."""

    name: str = ""
    release: Id | Literal["latest"] = "latest"
    recipe: str | None = None
    settings: dict[str, Any] = Field({}, description='Nested, or dotted as in `{"r0.mean": 1.5}`.')
    sampler: dict[str, Any] = {}
    leave_out_unknown: bool = Field(False, description="Leave out regions with unknown timelines.")
    chains: int | None = Field(
        None, description="Short for `sampler.chains`; likewise the next four."
    )
    warmup: int | None = None
    draws: int | None = None
    seed: int | None = None
    device: str | None = None

    def choices(self) -> dict[str, Any]:
        """The arguments of `start_fit` or `run_fit_again`."""
        short = self.model_dump(include=SAMPLER_SHORTHANDS, exclude_none=True)
        given = self.model_dump(exclude=SAMPLER_SHORTHANDS, exclude_unset=True)
        return given | {"sampler": self.sampler | short}


class NewFit(FitChanges):
    model: str


class FitFilter(Paging):
    status: FitStatus | None = None
    model: str = ""
    release: Id | None = None


class FitListing(Out):
    id: int
    name: str
    status: FitStatus
    model: str
    release: int = at("release.number")
    simulated: bool
    converged: bool | None
    created_at: datetime


class Fit(Out):
    """Effects are per cent reductions with 95% and 50% intervals. Read `warnings` first."""

    id: int
    status: FitStatus
    name: str
    study: str
    model: str
    release: int
    release_hash: str
    recipe: str
    settings: dict[str, Any]
    sampler: dict[str, Any]
    data_changes: list[dict[str, Any]]
    simulated: bool
    progress: dict[str, Any] | None
    error: str | None
    converged: bool | None
    warnings: list[str]
    notes: list[str]
    effects: list[Effect]
    coverage: list[Coverage]
    diagnostics: Diagnostics | None
    seconds: Seconds | None
    versions: dict[str, str] | None
    device: str | None
    effect_kind: str | None
    interval_kind: str | None


class InRegion(In):
    region: str | None = Field(None, description="A region's code, for `curves` and `region`.")


class ScenarioQuestion(In):
    feature: list[str] = Field([], description="Repeat it for each feature in force.")
    starting_r: float = Field(gt=0, le=1000)


class FitScenario(Scenario, frozen=True):
    warnings: list[str]


class FitsToCompare(In):
    fit: list[Id] = Field(description=f"Repeat it for each of 2 to {MOST_COMPARED} fits.")


class Delay(Out):
    id: int
    name: str
    fitted: FittedDelay


class NewDelay(In):
    name: str
    outcome: Outcome
    columns: dict[str, str] = Field({}, description="The headings of `onset` and the outcome.")
    dates: DateOrder | None = None
    first_onset: date | None = None
    last_onset: date | None = None
    extracted: date | None = None
