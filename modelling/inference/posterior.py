"""What a model gives the sampler.

A tuned model is a frozen dataclass that extends `Posterior` and is registered with
`jax.tree_util.register_dataclass`. Its fields hold data and priors as NumPy arrays or floats, so
that they are arguments of the compiled code; only what changes the code's structure is static.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
from jax import Array

from modelling.inference.matrix import FeatureMatrix
from modelling.inference.results import Combination, Table

Block = dict[str, Any]
Draws = Mapping[str, np.ndarray]


class Point(NamedTuple):
    """Unconstrained parameters by name, sorted by how they are preconditioned. Any may be empty.

    `shared` parameters touch every region. `local` ones have regions on their last axis and touch
    their own region only. `scales` (spreads and dispersions) have no useful joint mode, so they are
    held still while a start is found. `noise` is standard normal and left as it is.
    """

    shared: Block
    local: Block
    scales: Block
    noise: Block


class Term(NamedTuple):
    """A part of the density that is close to `-weight * (value - something)**2 / 2`.

    The last axis of `value` is regions, or anything at all in a model with no local parameters.
    """

    value: Array
    weight: Array


class Pooling(NamedTuple):
    """A local parameter with prior Normal(0, exp(scale)), where `scale` names a scalar."""

    local: str
    scale: str


class Posterior(ABC):
    # Names of each reported parameter's axes: "feature", "region", "country" or any other.
    axes: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    double_precision: ClassVar[bool] = True
    # Shared parameters that, like scales, are held still while a start is found.
    held: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def start(self) -> Point:
        """A rough guess with a finite density. Called once, outside compiled code."""

    @abstractmethod
    def log_density(self, point: Point) -> Array:
        """Up to a constant, with the Jacobians of any transformations."""

    @abstractmethod
    def terms(self, point: Point) -> Sequence[Term]:
        """The likelihood's Gauss–Newton terms, and those of priors that tie parameters together.

        They shape the coordinates only: a poor term costs speed, never correctness. They are
        differentiated in forward mode.
        """

    @abstractmethod
    def precision(self, point: Point) -> Block:
        """For every shared and local parameter by name, the precision that `terms` leave out.

        That is usually its prior's. For each scale, a guess at its posterior precision.
        """

    @abstractmethod
    def parameters(self, point: Point) -> Block:
        """What to keep of every draw, on natural scales. Leave out anything daily."""

    @abstractmethod
    def effects(self, draws: Draws) -> np.ndarray:
        """Per cent effects as [chains, draws, features], from the draws of `parameters`."""

    def curves(self, point: Point) -> Block:
        """Any of `r`, `infections`, `cases` and `deaths` as [days, regions], like `matrix.grid`.

        Counts are negative binomial means, and come with `cases_dispersion` or
        `deaths_dispersion`. Cells that are NaN are not reported.
        """
        return {}

    @property
    def pooling(self) -> Pooling | None:
        """Name a centred hierarchy here and the coordinates will follow its scale."""
        return None

    @property
    def kinks(self) -> Block:
        """For shared parameters with a Laplace prior, how far its log slope drops at zero."""
        return {}

    @property
    def combination(self) -> Combination:
        return "multiplicative"

    def effect_names(self, matrix: FeatureMatrix) -> tuple[str, ...]:
        return matrix.features

    def reported_effects(self, draws: Draws, random: np.random.Generator) -> np.ndarray:
        """The draws to report, if not those whose convergence is judged: predictions, say."""
        return self.effects(draws)

    def tables(self, draws: Draws, curves: Draws, matrix: FeatureMatrix) -> list[Table]:
        """Figures that only this model reports. `curves` has one leading axis, of thinned draws."""
        return []
