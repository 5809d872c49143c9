"""What the application knows about a model without importing JAX."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from modelling.inference import settings as base
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.problems import table_problems, unknown_features

if TYPE_CHECKING:
    from modelling.inference.posterior import Posterior


class Published(NamedTuple):
    """A paper's estimate and 95% interval, in per cent."""

    value: float
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True)
class PriorCurve:
    """A prior's density, or a delay's daily weights, ready to plot.

    The curve named `effect` is the prior of one feature's effect, in per cent.
    """

    name: str
    title: str
    axis: str
    x: np.ndarray
    density: np.ndarray
    kind: Literal["prior", "delay"] = "prior"


@dataclass(frozen=True, kw_only=True)
class ModelInfo:
    """`package` holds `tuned.build(matrix, settings)` and `simulation.simulate(...)`.

    `suits` is a sentence that tells an analyst when to choose the model.
    """

    name: str
    title: str
    suits: str
    citation: str
    package: str
    recipe: str
    Settings: type[base.Settings]
    sampler: base.SamplerSettings
    data_problems: Callable[[FeatureMatrix, Any], list[str]]
    priors: Callable[[Any], list[PriorCurve]]
    effect_kind: str = "reduction in R"
    interval_kind: str = "credible interval"
    point_estimate: Literal["median", "mean"] = "median"
    published: Mapping[str, Published] = field(default_factory=dict)

    def problems(self, matrix: FeatureMatrix, settings: base.Settings) -> list[str]:
        """Everything that stops this model from running on this matrix."""
        return table_problems(matrix) or [
            *unknown_features(matrix),
            *self.data_problems(matrix, settings),
        ]

    def build(self, matrix: FeatureMatrix, settings: base.Settings) -> "Posterior":
        """The tuned model. This imports JAX."""
        return import_module(f"{self.package}.tuned").build(matrix, settings)

    def simulate(
        self,
        matrix: FeatureMatrix,
        effects: Mapping[str, float],
        settings: base.Settings,
        seed: int,
    ) -> FeatureMatrix:
        """Counts drawn from the model, given each feature's true effect in per cent."""
        return import_module(f"{self.package}.simulation").simulate(matrix, effects, settings, seed)
