"""Log densities up to a constant, summed, and transformations with their log Jacobians."""

from typing import Any

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike


def normal(x: Array, mean: ArrayLike = 0, sd: ArrayLike = 1) -> Array:
    """For a fixed `sd`."""
    return -jnp.sum(jnp.square((x - mean) / sd)) / 2


def pooled_normal(x: Array, log_sd: Array) -> Array:
    """Normal(0, sd) for a scalar `sd` that is itself a parameter."""
    return normal(x, 0, jnp.exp(log_sd)) - x.size * log_sd


def log_half_normal(log_x: Array, scale: ArrayLike) -> Array:
    """The density of log x, where x is half-normal."""
    return normal(jnp.exp(log_x), 0, scale) + jnp.sum(log_x)


def student_t(x: Array, freedom: float, scale: ArrayLike) -> Array:
    return -(freedom + 1) / 2 * jnp.sum(jnp.log1p(jnp.square(x / scale) / freedom))


def asymmetric_laplace(x: Array, scale: ArrayLike, asymmetry: ArrayLike) -> Array:
    return -jnp.sum(jnp.where(x < 0, -x / asymmetry, x * asymmetry) / scale)


def laplace_kink(scale: Any, asymmetry: Any) -> Any:
    """For `Posterior.kinks`."""
    return (asymmetry + 1 / asymmetry) / scale


def above(x: Array, minimum: Array | float, width: Array | float) -> tuple[Array, Array]:
    """Bend x to stay above a minimum, and leave it alone a few widths from there.

    Unlike a logarithm this keeps straight the ridges that the data carve out.
    """
    distance = (x - minimum) / width
    return minimum + width * jax.nn.softplus(distance), jnp.sum(jax.nn.log_sigmoid(distance))


def between(x: Array, minimum: Array | float, maximum: Array | float) -> tuple[Array, Array]:
    log_share = jax.nn.log_sigmoid(x)
    return minimum + jnp.exp(log_share) * (maximum - minimum), jnp.sum(2 * log_share - x)


def spiked_gamma(x: Array, shape: ArrayLike, width: ArrayLike) -> tuple[Array, Array]:
    """A Gamma(shape, 1) variable, and the log density of the unconstrained `x` behind it.

    The variable is exponential in x below `width`, which spreads out the spike at zero, and linear
    above it, where a logarithm would bend the ridges that the data carve out.
    """
    value = jax.nn.softplus(x) * width
    log_bent = jnp.where(x < -30, x, jnp.log(jax.nn.softplus(jnp.maximum(x, -30))))
    return value, jnp.sum((shape - 1) * log_bent - value + jax.nn.log_sigmoid(x))
