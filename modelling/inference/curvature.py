"""The Gauss–Newton matrix of a posterior, and a starting point found with it."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from modelling.inference.layout import Layout
from modelling.inference.posterior import Block, Posterior

MOST_NEWTON_STEPS = 60
MOST_HALVINGS = 8
LONGEST_STEP = 1.5  # In any parameter, and in any log expected count.
NEGLIGIBLE_GAIN = 0.5
JITTER = 1e-10


class Arrowhead(NamedTuple):
    """A precision matrix in which regions meet only through the shared parameters."""

    blocks: np.ndarray  # [regions, local, local]
    border: np.ndarray  # [regions, local, shared]
    corner: np.ndarray  # [shared, shared]
    scales: np.ndarray  # [scales], a diagonal apart from the rest

    @classmethod
    def mean(cls, matrices: Sequence["Arrowhead"]) -> Self:
        return cls(*(np.mean(parts, axis=0) for parts in zip(*matrices, strict=True)))

    def eliminate_regions(self) -> tuple[np.ndarray, np.ndarray]:
        """How local parameters give way to shared ones, and the precision left to those."""
        response = np.linalg.solve(self.blocks, self.border)
        return response, self.corner - np.einsum("rls,rlt->st", self.border, response)


class Expansion(NamedTuple):
    """A posterior to second order at one point."""

    log_density: float
    gradient: np.ndarray
    precision: Arrowhead
    sensitivity: np.ndarray  # [regions, terms, local]: how each informative term moves


@partial(jax.jit, static_argnames="layout")
def _derivatives(
    posterior: Posterior, vector: Array, layout: Layout
) -> tuple[Array, Array, Array, Array, Block]:
    common, local, noise = layout.split(vector)
    per_region = layout.size_per_region

    def terms(change: Array) -> tuple[Array, Array]:
        # Regions are independent, so one pass can nudge the same parameter in all of them.
        shared_change = jnp.pad(change[per_region:], (0, layout.common_size - layout.shared_size))
        point = layout.point(common + shared_change, local + change[:per_region], noise)
        pairs = [jnp.broadcast_arrays(*term) for term in posterior.terms(point)]
        values, weights = (
            jnp.concatenate([part.reshape(-1, layout.regions) for part in parts]).T
            for parts in zip(*pairs, strict=True)
        )
        return values, weights

    no_change = jnp.zeros(per_region + layout.shared_size)
    jacobian, weights = jax.jacfwd(terms, has_aux=True)(no_change)
    value, gradient = jax.value_and_grad(
        lambda vector: posterior.log_density(layout.point(*layout.split(vector)))
    )(vector)
    diagonal = posterior.precision(layout.point(common, local, noise))
    return value, gradient, jacobian, weights, diagonal


def expand(posterior: Posterior, layout: Layout, vector: np.ndarray) -> Expansion | None:
    """None where the density or its derivatives are not finite."""
    value, gradient, jacobian, weights, diagonal = jax.device_get(
        _derivatives(posterior, vector, layout)
    )
    jacobian = np.where(weights[..., None] > 0, jacobian, 0)
    if not all(np.isfinite(part).all() for part in (value, gradient, jacobian, weights)):
        return None
    # Squaring the Jacobian squares its condition number, which 32-bit floats cannot hold.
    weighted = jacobian * np.sqrt(weights, dtype=float)[..., None]
    products = weighted.mT @ weighted
    products *= 1 + JITTER * np.eye(products.shape[-1])
    common, local, _ = layout.split(layout.flatten(diagonal))
    size, shared = layout.size_per_region, layout.shared_size
    precision = Arrowhead(
        blocks=products[:, :size, :size] + local[..., None] * np.eye(size),
        border=products[:, :size, size:],
        corner=products[:, size:, size:].sum(axis=0) + np.diag(common[:shared]),
        scales=common[shared:],
    )
    return Expansion(float(value), gradient.astype(float), precision, jacobian[..., :size])


def climb(
    posterior: Posterior, layout: Layout, vector: np.ndarray, here: Expansion
) -> tuple[np.ndarray, Expansion]:
    """Take damped Gauss–Newton steps towards the mode, holding scales and noise still."""
    free = layout.flatten(dict.fromkeys(posterior.held, 1))[: layout.shared_size] == 0
    for _ in range(MOST_NEWTON_STEPS):
        step = _newton_step(layout, here, free)
        for _ in range(MOST_HALVINGS):
            there = expand(posterior, layout, vector + step)
            if there and there.log_density > here.log_density:
                break
            step /= 2
        else:
            break
        gain = there.log_density - here.log_density
        vector, here = vector + step, there
        if gain < NEGLIGIBLE_GAIN:
            break
    return vector, here


def _newton_step(layout: Layout, here: Expansion, free: np.ndarray) -> np.ndarray:
    """Each region's step is capped by itself, so that one stray region does not slow the rest."""
    common, local, noise = layout.split(here.gradient)
    response, precision = here.precision.eliminate_regions()
    pull = common[: layout.shared_size] - np.einsum("rls,rl->s", response, local)
    shared_step = np.zeros_like(pull)
    shared_step[free] = np.linalg.solve(precision[np.ix_(free, free)], pull[free])
    shared_step /= max(1, np.abs(shared_step).max(initial=0) / LONGEST_STEP)

    own_step = np.linalg.solve(here.precision.blocks, local[..., None])
    moves = np.concatenate([own_step, here.sensitivity @ own_step], axis=1)
    own_step = own_step[..., 0] / np.maximum(1, np.abs(moves).max(axis=1) / LONGEST_STEP)
    return layout.join(
        np.pad(shared_step, (0, len(common) - len(shared_step))),
        own_step - response @ shared_step,
        np.zeros_like(noise),
    )
