"""The preconditioner: coordinates in which a posterior is close to standard normal.

It is a change of variables with its Jacobian, so the posterior is the model's own. The common
parameters get one dense factor. Given those, each region's parameters get the mean and covariance
that the arrowhead implies. Where the model pools a local parameter under an unknown scale, that
mean and covariance follow the scale: each direction is centred as far as the data pin it down, and
non-centred as far as the prior does.
"""

from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array

from modelling.inference.curvature import Arrowhead
from modelling.inference.kinks import bend, unbend
from modelling.inference.layout import Layout
from modelling.inference.posterior import Point, Posterior

# The noise has most of the dimensions and matters least. Slowed down, it allows longer steps.
NOISE_PACE = 0.4
DRAWS_TO_TRUST_SPREAD = 20
DRAWS_PER_EFFECTIVE_DRAW = 3


class Coordinates(NamedTuple):
    common_centre: np.ndarray  # [common]
    unbent_centre: np.ndarray  # [common]
    common_factor: np.ndarray  # [common, common]
    kinks: np.ndarray  # [common]
    local_centre: np.ndarray  # [regions, local]
    basis: np.ndarray  # [regions, local, directions]
    coupling: np.ndarray  # [regions, directions, shared]
    pooled_scale: np.ndarray  # [common], 1 at the pooled scale
    prior_share: np.ndarray  # [regions, directions]: the pooled prior's share of the precision
    prior_pull: np.ndarray  # [regions, directions]: that prior's pull on the centre

    @classmethod
    def around(
        cls,
        centre: np.ndarray,
        precision: Arrowhead,
        common_factor: np.ndarray,
        layout: Layout,
        posterior: Posterior,
    ) -> Self:
        common, local, _ = layout.split(centre)
        scale, pooled, _ = layout.split(layout.flatten(dict.fromkeys(posterior.pooling or (), 1)))
        kinks = common_kinks(posterior, layout)
        prior_precision = pooled * np.exp(-2 * scale @ common)
        whitening = np.linalg.inv(np.linalg.cholesky(precision.blocks)).mT
        prior_share, rotation = np.linalg.eigh(
            whitening.mT @ (prior_precision[..., None] * whitening)
        )
        basis = whitening @ rotation
        return cls(
            common_centre=common,
            unbent_centre=unbend(common, kinks),
            common_factor=common_factor,
            kinks=kinks,
            local_centre=local,
            basis=basis,
            coupling=basis.mT @ precision.border,
            pooled_scale=scale,
            prior_share=prior_share.clip(0, 1),
            prior_pull=np.einsum("rld,rl->rd", basis, prior_precision * local),
        )

    def point(self, position: Array, layout: Layout) -> tuple[Point, Array]:
        """The parameters at a position, and the log Jacobian up to a constant."""
        *parts, log_jacobian = self.parts(position, layout)
        return layout.point(*parts), log_jacobian

    def parts(self, position: Array, layout: Layout) -> tuple[Array, Array, Array, Array]:
        common, local, noise = layout.split(position)
        common, slope = bend(self.unbent_centre + self.common_factor @ common, self.kinks)
        mean, precision = self._conditional(common - self.common_centre, jnp)
        local = jnp.einsum("rld,rd->rl", self.basis, mean + local / jnp.sqrt(precision))
        return (
            common,
            self.local_centre + local,
            NOISE_PACE * noise,
            jnp.sum(jnp.log(slope)) - jnp.sum(jnp.log(precision)) / 2,
        )

    def position(self, vector: np.ndarray, layout: Layout) -> np.ndarray:
        """Where a flat vector of parameters lies in these coordinates."""
        common, local, noise = layout.split(vector)
        mean, precision = self._conditional(common - self.common_centre, np)
        local = np.linalg.solve(self.basis, (local - self.local_centre)[..., None])[..., 0]
        return layout.join(
            np.linalg.solve(self.common_factor, unbend(common, self.kinks) - self.unbent_centre),
            (local - mean) * np.sqrt(precision),
            noise / NOISE_PACE,
        )

    def _conditional(self, offset: Any, xp: Any) -> tuple[Any, Any]:
        """Each direction's mean and precision, given the common parameters' offset."""
        tightening = xp.exp(-2 * (self.pooled_scale @ offset))
        precision = 1 - self.prior_share + tightening * self.prior_share
        pull = (tightening - 1) * self.prior_pull
        pull += self.coupling @ offset[: self.coupling.shape[-1]]
        return -pull / precision, precision


def common_kinks(posterior: Posterior, layout: Layout) -> np.ndarray:
    return layout.flatten(posterior.kinks)[: layout.common_size]


def common_factor(precision: Arrowhead, draws: np.ndarray | None = None) -> np.ndarray:
    """A square root of the common parameters' covariance, corrected by [draws, common] if given."""
    _, shared_precision = precision.eliminate_regions()
    shared = len(shared_precision)
    factor = np.diag(np.concatenate([np.zeros(shared), precision.scales**-0.5]))
    factor[:shared, :shared] = np.linalg.cholesky(np.linalg.inv(shared_precision))
    if draws is None or not draws.std(axis=0).all():
        return factor

    count, size = draws.shape
    whitened = np.linalg.solve(factor, draws.T)
    spread = whitened.std(axis=1) ** (count / (count + DRAWS_TO_TRUST_SPREAD))
    # Keep only as much of the correlations as stands out from their sampling noise.
    correlation = np.atleast_2d(np.corrcoef(whitened)) - np.eye(size)
    noise = size * size * DRAWS_PER_EFFECTIVE_DRAW / count
    kept = 1 - noise / max(np.sum(correlation**2), noise)
    return factor * spread @ np.linalg.cholesky(np.eye(size) + kept * correlation)
