"""The growth-ratio regression, arranged for speed. `plain` states the same model directly."""

from dataclasses import dataclass

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.ge.design import Design
from modelling.inference.models.ge.settings import GeSettings
from modelling.inference.models.ge.tables import coefficient_table, cross_validation
from modelling.inference.observation import stirling_error
from modelling.inference.posterior import Block, Draws, Point, Posterior, Term
from modelling.inference.priors import spiked_gamma
from modelling.inference.results import Table

BEND = 0.3  # Where a coefficient turns linear, as a share of its standard error.


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class GrowthRegression(Posterior):
    design: Design
    prior_shape: float
    widths: np.ndarray

    axes = {"alpha": ("feature",), "beta": ("control",)}

    def start(self) -> Point:
        return Point({"size": np.zeros(len(self.widths)), "rate_offset": np.float64(0)}, {}, {}, {})

    def constrained(self, point: Point) -> tuple[Array, Array, Array, Array]:
        """The coefficients, each row's shape, the log rate, and the log prior with its Jacobian.

        Given the shapes, the rate has a Gamma posterior. Standardising it by that takes away its
        correlation with every coefficient.
        """
        rows = self.design.fitted
        unshifted, log_prior = spiked_gamma(point.shared["size"], self.prior_shape, self.widths)
        coefficients = unshifted - self.design.shifts
        shape = jnp.exp(rows.predictors @ coefficients) / rows.baseline
        total = 1 + shape.sum()
        log_rate = (
            jnp.log(total / jnp.sum(1 / rows.ratio)) + point.shared["rate_offset"] / total**0.5
        )
        return coefficients, shape, log_rate, log_prior + log_rate - jnp.log(total) / 2

    def log_density(self, point: Point) -> Array:
        _, shape, log_rate, log_prior = self.constrained(point)
        ratio = self.design.fitted.ratio
        # XLA's own log-gamma also covers negative numbers, and is several times slower.
        log_gamma = (shape - 0.5) * jnp.log(shape) - shape + stirling_error(shape)
        rows = shape * (log_rate - jnp.log(ratio)) - log_gamma - jnp.exp(log_rate) / ratio
        return log_prior + rows.sum()

    def terms(self, point: Point) -> list[Term]:
        """A Gamma's Fisher information: that of its mean, and about a half for its shape."""
        _, shape, log_rate, _ = self.constrained(point)
        log_shape = jnp.log(shape)
        return [Term(log_shape - log_rate, shape), Term(log_shape, (1 + shape) / (1 + 2 * shape))]

    def precision(self, point: Point) -> Block:
        return {"size": jnp.minimum(self.prior_shape, 1) ** 2 + self.widths**2}

    def parameters(self, point: Point) -> Block:
        coefficients, _, log_rate, _ = self.constrained(point)
        alpha, beta = jnp.split(coefficients, [len(self.design.intensity)])
        return {"alpha": alpha, "rate": jnp.exp(log_rate)} | ({"beta": beta} if beta.size else {})

    def effects(self, draws: Draws) -> np.ndarray:
        return -100 * np.expm1(-draws["alpha"] * self.design.intensity)

    def tables(self, draws: Draws, curves: Draws, matrix: FeatureMatrix) -> list[Table]:
        coefficients = np.dstack([draws[name] for name in ("alpha", "beta") if name in draws])
        coefficients = coefficients.reshape(-1, len(self.widths))
        tables = [coefficient_table(self.design, coefficients, matrix)]
        if len(self.design.held_out.ratio):
            tables.append(cross_validation(self.design, coefficients, draws["rate"].ravel()))
        return tables


def build(matrix: FeatureMatrix, settings: GeSettings) -> GrowthRegression:
    design = Design.of(matrix, settings)
    predictors = design.fitted.predictors
    information = 1 + len(predictors) * predictors.var(axis=0)
    return GrowthRegression(design, float(settings.effects.shape), BEND / np.sqrt(information))
