"""Changes to a fit's data that no recipe can express, as data. A new kind is one class here."""

from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, TypeAdapter, ValidationError

from curation.content import Data, TimelineData
from curation.errors import Refusal, problems_in
from curation.snapshot import Snapshot
from curation.wording import counted
from modelling.inference.description import ModelInfo
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.settings import Settings


class Change(Data):
    """`revise` acts before the recipe, and `apply` after it."""

    simulates: ClassVar[bool] = False
    shows_rounds: ClassVar[bool] = False

    def revise(self, snapshot: Snapshot) -> Snapshot:
        return snapshot

    def apply(self, matrix: FeatureMatrix, info: ModelInfo, settings: Settings) -> FeatureMatrix:
        return matrix


class SimulateCounts(Change):
    """Counts drawn from the fit's own model, given each feature's true effect in per cent."""

    simulates: ClassVar[bool] = True

    kind: Literal["simulate_counts"] = "simulate_counts"
    effects: dict[str, float]
    seed: int = Field(0, ge=0)

    def __str__(self) -> str:
        return f"Counts simulated from the model with known effects (seed {self.seed})."

    def apply(self, matrix: FeatureMatrix, info: ModelInfo, settings: Settings) -> FeatureMatrix:
        return info.simulate(matrix, self.effects, settings, self.seed)


class RoundTimelines(Change):
    """One round's timelines, by region then NPI, in place of the release's.

    They are held here because a round can be reopened, and a fit's data must not change.
    """

    shows_rounds: ClassVar[bool] = True

    kind: Literal["round_timelines"] = "round_timelines"
    round: Literal["first", "second"]
    timelines: dict[str, dict[str, TimelineData]]

    def __str__(self) -> str:
        count = counted(sum(map(len, self.timelines.values())), "timeline")
        return f"The {self.round} round's dates and values, for {count} where it differs."

    def revise(self, snapshot: Snapshot) -> Snapshot:
        timelines = {
            region: own | self.timelines.get(region, {})
            for region, own in snapshot.timelines.items()
        }
        return snapshot.model_copy(update={"timelines": timelines})


DataChange = Annotated[SimulateCounts | RoundTimelines, Field(discriminator="kind")]

_CHANGES = TypeAdapter(tuple[DataChange, ...])


def read_changes(changes: Iterable[DataChange | dict[str, Any]]) -> tuple[DataChange, ...]:
    try:
        return _CHANGES.validate_python(tuple(changes))
    except ValidationError as error:
        raise Refusal("The changes to the data are not valid.", problems_in(error)) from None
