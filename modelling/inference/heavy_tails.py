"""Priors with a spike or a long tail, as log densities up to a constant, like those of `priors`."""

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike


def student_t(x: Array, freedom: float, scale: ArrayLike) -> Array:
    return -(freedom + 1) / 2 * jnp.sum(jnp.log1p(jnp.square(x / scale) / freedom))


def spiked_gamma(x: Array, shape: ArrayLike, width: ArrayLike) -> tuple[Array, Array]:
    """A Gamma(shape, 1) variable, and the log density of the unconstrained `x` behind it.

    The variable is exponential in x below `width`, which spreads out the spike at zero, and linear
    above it, where a logarithm would bend the ridges that the data carve out.
    """
    value = jax.nn.softplus(x) * width
    log_bent = jnp.where(x < -30, x, jnp.log(jax.nn.softplus(jnp.maximum(x, -30))))
    return value, jnp.sum((shape - 1) * log_bent - value + jax.nn.log_sigmoid(x))
