"""Changes to a fit's matrix that no recipe can express, as data. A new kind is one class here."""

from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, TypeAdapter, ValidationError

from curation.content import Data
from curation.errors import Refusal, problems_in
from modelling.inference.description import ModelInfo
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.settings import Settings


class SimulateCounts(Data):
    """Counts drawn from the fit's own model, given each feature's true effect in per cent."""

    simulates: ClassVar[bool] = True

    kind: Literal["simulate_counts"] = "simulate_counts"
    effects: dict[str, float]
    seed: int = Field(0, ge=0)

    def __str__(self) -> str:
        return f"Counts simulated from the model with known effects (seed {self.seed})."

    def apply(self, matrix: FeatureMatrix, info: ModelInfo, settings: Settings) -> FeatureMatrix:
        return info.simulate(matrix, self.effects, settings, self.seed)


DataChange = Annotated[SimulateCounts, Field(discriminator="kind")]

_CHANGES = TypeAdapter(tuple[DataChange, ...])


def read_changes(changes: Iterable[DataChange | dict[str, Any]]) -> tuple[DataChange, ...]:
    try:
        return _CHANGES.validate_python(tuple(changes))
    except ValidationError as error:
        raise Refusal("The changes to the data are not valid.", problems_in(error)) from None
