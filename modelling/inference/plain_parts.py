"""NumPyro statements that several plain models make."""

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from jax import Array, vmap


def half_student_t(freedom: float, scale: float) -> dist.Distribution:
    return dist.FoldedDistribution(dist.StudentT(freedom, 0, scale))


def convolve(series: Array, weights: Array | np.ndarray) -> Array:
    """Delay each column of [days, regions] by weights that start at lag 0."""
    return vmap(jnp.convolve, (1, None), 1)(series, weights)[: len(series)]


def observe(name: str, counts: np.ndarray, expected: Array, dispersion: Array) -> None:
    """Negative binomial counts, leaving out those that are NaN."""
    seen = np.isfinite(counts)
    dispersion = jnp.broadcast_to(dispersion, counts.shape)
    numpyro.sample(name, dist.NegativeBinomial2(expected[seen], dispersion[seen]), obs=counts[seen])
