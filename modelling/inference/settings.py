"""What all settings have in common, and the sampler's own."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from modelling.inference.errors import FitError, one_line


class Settings(BaseModel):
    """A model's settings, or one group of them. Forms are generated from the fields."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A validated copy. Keys are nested (`{"walk": {"period": 5}}`) or dotted (`walk.period`).

        Raises FitError, naming each setting that is unknown or out of bounds.
        """
        values = self.model_dump()
        for path, value in changes.items():
            group, _, name = path.partition(".")
            change = {name: value} if name else value
            if isinstance(values.get(group), dict) and isinstance(change, Mapping):
                values[group] = {**values[group], **change}
            else:
                values[path] = value
        try:
            return self.model_validate(values)
        except ValidationError as error:
            raise FitError(one_line(error)) from None


def setting(default: Any, title: str, description: str, **bounds: Any) -> Any:
    """A field with the words that a form shows for it."""
    return Field(default, title=title, description=description, **bounds)


class SamplerSettings(Settings):
    chains: int = setting(
        4, "Chains", "Independent runs; their agreement shows convergence.", ge=1, le=16
    )
    warmup: int = setting(
        200, "Warm-up draws", "Draws per chain spent tuning, then discarded.", ge=10, le=5000
    )
    draws: int = setting(
        1250, "Draws", "Draws kept per chain. More give steadier intervals.", ge=10, le=20_000
    )
    seed: int = setting(
        0, "Seed", "The same seed and settings give the same result.", ge=0, le=2**31 - 1
    )
    device: Literal["auto", "cpu", "gpu"] = setting(
        "auto", "Device", "Auto takes a GPU if the worker has one."
    )
    target_acceptance: float = setting(
        0.8,
        "Target acceptance",
        "Higher values take smaller, slower steps, and remove divergences.",
        ge=0.5,
        le=0.999,
    )
    tree_depth: int = setting(
        8, "Tree depth", "A draw takes at most two to this power steps.", ge=1, le=15
    )
