"""The growth-ratio regression as its formulas read. `tuned` is tested against it."""

import jax.numpy as jnp
import numpyro
import numpyro.distributions as dist

from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.ge.design import Design
from modelling.inference.models.ge.settings import GeSettings


def model(matrix: FeatureMatrix, settings: GeSettings) -> None:
    design = Design.of(matrix, settings)
    rows = design.fitted
    prior = dist.Gamma(settings.effects.shape, 1).expand(design.shifts.shape)
    coefficients = numpyro.sample("unshifted", prior) - design.shifts
    rate = numpyro.sample("rate", dist.ImproperUniform(dist.constraints.positive, (), ()))
    shape = jnp.exp(rows.predictors @ coefficients) / rows.baseline
    numpyro.sample("inverse_ratio", dist.Gamma(shape, rate), obs=1 / rows.ratio)
