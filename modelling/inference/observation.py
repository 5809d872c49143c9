"""A negative binomial likelihood that is cheap, and accurate in 32-bit floats.

With mean μ and dispersion ψ, a count's log probability is its saturated value (at μ = y) less half
its deviance. Each half is written so that no large terms cancel.
"""

from typing import NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from numpy.polynomial import chebyshev
from scipy.special import gammaln

from modelling.inference.posterior import Term

LEAST_MEAN = 1e-12
NODES = 64


class Counts(NamedTuple):
    """One stream's counts. Regions fall into groups, each with one dispersion.

    The saturated part depends on the counts only through a smooth function of log y, so its sum
    over a group equals, to rounding, a weighted sum over a few Chebyshev `nodes`.
    """

    values: np.ndarray  # [days, regions], 0 where masked
    observed: np.ndarray  # [days, regions]
    membership: np.ndarray  # [groups, regions], 0 or 1
    nodes: np.ndarray  # [nodes, 1]
    node_weights: np.ndarray  # [nodes, groups]
    constant: float

    @classmethod
    def of(cls, counts: np.ndarray, group_of_region: np.ndarray | None = None) -> Self:
        """`counts` is [days, regions], with NaN where masked."""
        group = np.zeros(counts.shape[1], int) if group_of_region is None else group_of_region
        membership = np.equal.outer(np.arange(group.max() + 1), group)
        values = np.nan_to_num(counts)
        positive = values[values > 0]

        half_range = np.log(max(values.max(), 2)) / 2
        points = chebyshev.chebpts1(NODES)
        basis = chebyshev.chebvander(np.log(positive) / half_range - 1, NODES - 1)
        moments = membership[:, np.nonzero(values > 0)[1]] @ basis
        return cls(
            values=values,
            observed=~np.isnan(counts),
            membership=membership.astype(float),
            nodes=np.exp((points[:, None] + 1) * half_range),
            node_weights=np.linalg.solve(chebyshev.chebvander(points, NODES - 1).T, moments.T),
            constant=float(np.sum(positive * np.log(positive) - positive - gammaln(positive + 1))),
        )

    @property
    def level(self) -> np.ndarray:
        """About each region's mean count, and above zero even where it has none."""
        return (self.values.sum(axis=0) + 1) / (self.observed.sum(axis=0) + 1)

    def by_region(self, dispersion: Array) -> Array:
        return jnp.atleast_1d(dispersion) @ self.membership

    def log_likelihood(self, mean: Array, dispersion: Array) -> Array:
        """Less `constant`, which would cost 32-bit floats their precision. One ψ per group."""
        total = self.nodes + dispersion
        saturated = (
            stirling_error(total) - stirling_error(dispersion) - jnp.log(total / dispersion) / 2
        )
        deviance = _half_deviance(
            self.values, self.observed, mean + LEAST_MEAN, self.by_region(dispersion)
        )
        return jnp.sum(self.node_weights * saturated) - deviance

    def term(self, mean: Array, dispersion: Array) -> Term:
        """The log mean, weighted by its Fisher information."""
        mean, dispersion = mean + LEAST_MEAN, self.by_region(dispersion)
        return Term(jnp.log(mean), self.observed * dispersion * (mean / (mean + dispersion)))


def stirling_error(x: Array) -> Array:
    """log Γ(x) less Stirling's approximation, by a series at x + 6 and the recurrence."""
    shifted = x + 6
    inverse = 1 / shifted
    square = inverse**2
    series = inverse * (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680)))
    rising = jnp.prod(jnp.stack([(x + k) * inverse for k in range(6)]), axis=0)
    return series + (x - 0.5) * jnp.log1p(6 / x) - 6 - jnp.log(rising)


def _deviance_parts(
    counts: Array, observed: Array, mean: Array, dispersion: Array
) -> tuple[Array, Array]:
    """Half the deviance, and log((μ + ψ) / (y + ψ))."""
    total, saturated_total, positive = (
        mean + dispersion,
        counts + dispersion,
        jnp.maximum(counts, 1),
    )
    log_totals = jnp.log(total / saturated_total)
    # A large count multiplies the log of a ratio close to 1, so put back what rounding took.
    scale = 1 / (positive * total)
    ratio, excess = mean * saturated_total * scale, dispersion * (mean - counts) * scale
    log_ratio = jnp.log(ratio) + jnp.where(
        abs(excess) < 0.1, (excess - (ratio - 1)) * (2 - ratio), 0
    )
    halves = dispersion * log_totals - counts * log_ratio
    return jnp.sum(jnp.where(observed, halves, 0)), log_totals


@jax.custom_jvp
def _half_deviance(counts: Array, observed: Array, mean: Array, dispersion: Array) -> Array:
    return _deviance_parts(counts, observed, mean, dispersion)[0]


@_half_deviance.defjvp
def _half_deviance_jvp(
    primals: tuple[Array, ...], tangents: tuple[Array, ...]
) -> tuple[Array, Array]:
    counts, observed, mean, dispersion = primals
    value, log_totals = _deviance_parts(*primals)
    misfit = (mean - counts) / (mean + dispersion)
    by_mean = jnp.where(observed, dispersion * misfit / mean, 0)
    by_dispersion = jnp.where(observed, log_totals - misfit, 0).sum(axis=0)
    return value, jnp.sum(by_mean * tangents[2]) + jnp.sum(by_dispersion * tangents[3])
