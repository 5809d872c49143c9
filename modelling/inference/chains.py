"""Several chains of NumPyro's NUTS, moved together in one set of coordinates."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from numpyro.infer.hmc_util import IntegratorState, build_tree, velocity_verlet

from modelling.inference.coordinates import Coordinates
from modelling.inference.devices import Placement, usable_cores
from modelling.inference.layout import Layout
from modelling.inference.posterior import Block, Posterior

UNKNOWN_POTENTIAL = 1e30
# A standard normal turns back after a time of π, so three strides of this length just get there.
STRIDE_TIME = 1.15


class State(NamedTuple):
    position: Any
    potential: Any
    gradient: Any


class Draw(NamedTuple):
    """One transition's result. `Chains.advance` stacks these to [chains, draws, ...]."""

    vector: Any
    parameters: Block
    stats: Block  # Under ArviZ's names.


class Tuning(NamedTuple):
    """Each leaf of a NUTS tree is a `stride` of several leapfrog steps.

    Any reversible, volume-preserving move may serve as a leaf, and on long vectors the tree's
    bookkeeping costs half as much again as a gradient.
    """

    step_size: float
    stride: int
    depth: int

    @classmethod
    def of(cls, step_size: float, tree_depth: int) -> Self:
        """Take fewer than 2**tree_depth steps in a draw."""
        longest = max(2 ** (tree_depth - 3), 1)
        stride = min(math.ceil(STRIDE_TIME / step_size), longest)
        return cls(float(step_size), stride, tree_depth - math.ceil(math.log2(stride)))


def _transition(
    state: State,
    seed: Array,
    posterior: Posterior,
    coordinates: Coordinates,
    tuning: Tuning,
    layout: Layout,
    deepest: int,
) -> tuple[State, Draw]:
    def potential(position: Array) -> Array:
        point, log_jacobian = coordinates.point(position, layout)
        return -posterior.log_density(point) - log_jacobian

    def kinetic(_: Array, momentum: Array) -> Array:
        return momentum @ momentum / 2

    def stride(step_size: Array, mass: Array, start: tuple[Array, ...]) -> IntegratorState:
        _, leapfrog = velocity_verlet(potential, kinetic)
        return jax.lax.fori_loop(
            0, tuning.stride, lambda _, at: leapfrog(step_size, mass, at), IntegratorState(*start)
        )

    momentum_key, tree_key = jax.random.split(jax.random.wrap_key_data(seed, impl="threefry2x32"))
    momentum = jax.random.normal(momentum_key, state.position.shape)
    # With our own kinetic energy, NumPyro uses its mass matrix only to weigh the test for a U-turn.
    # The slow noise gets no say, or its sheer number of dimensions would outvote the rest.
    turn_weights = (jnp.arange(layout.size) < layout.noise_start).astype(momentum.dtype)
    tree = build_tree(
        stride,
        kinetic,
        IntegratorState(state.position, momentum, state.potential, state.gradient),
        turn_weights,
        tuning.step_size,
        tree_key,
        max_tree_depth=(tuning.depth, deepest),
    )
    common, local, noise, log_jacobian = coordinates.parts(tree.z_proposal, layout)
    stats = {
        "diverging": tree.diverging,
        "n_steps": tree.num_proposals * tuning.stride,
        "tree_depth": tree.depth,
        "acceptance_rate": tree.sum_accept_probs / tree.num_proposals,
        "energy": tree.z_proposal_energy,
        "lp": -tree.z_proposal_pe - log_jacobian,
    }
    vector = jnp.concatenate([common, local.T.ravel(), noise])
    draw = Draw(vector, posterior.parameters(layout.point(common, local, noise)), stats)
    return State(tree.z_proposal, tree.z_proposal_pe, tree.z_proposal_grad), draw


@partial(jax.jit, static_argnames=("layout", "deepest"))
def _transitions(
    states: State, seeds: Array, *shared: Any, layout: Layout, deepest: int
) -> tuple[State, Draw]:
    """One transition for each chain of a batch."""

    def one(state: State, seed: Array) -> tuple[State, Draw]:
        return _transition(state, seed, *shared, layout=layout, deepest=deepest)  # type: ignore[misc]

    if len(seeds) > 1:
        return jax.vmap(one)(states, seeds)
    # Vectorising turns branches into selections, which a lone chain need not pay for.
    result = one(*jax.tree.map(lambda part: part[0], (states, seeds)))
    return jax.tree.map(lambda part: part[None], result)


class Chains(AbstractContextManager["Chains"]):
    """Chains in batches: all in one when vectorised, or else one each, on a thread per core."""

    def __init__(
        self,
        posterior: Posterior,
        layout: Layout,
        placement: Placement,
        count: int,
        deepest: int,
        random: np.random.Generator,
    ) -> None:
        self.count = count
        self._posterior = posterior
        self._layout = layout
        self._placement = placement
        self._deepest = deepest
        self._random = random
        self._batches = 1 if placement.vectorised else count
        self._threads = ThreadPoolExecutor(min(self._batches, usable_cores()))

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(cancel_futures=True)

    def place(self, coordinates: Coordinates, positions: np.ndarray) -> Draw:
        """Put the chains at [chains, size] positions. `lp` is -inf where there is no density."""
        self._coordinates = jax.device_put(coordinates)
        self._states = [
            jax.device_put(State(batch, np.full(len(batch), UNKNOWN_POTENTIAL), 0 * batch))
            for batch in np.split(positions, self._batches)
        ]
        # A step of no length evaluates the density without compiling it a second time.
        draw = self.advance(1, Tuning(step_size=0.0, stride=1, depth=1))
        draw.stats["lp"][draw.stats["lp"] < -UNKNOWN_POTENTIAL / 2] = -np.inf
        return draw

    def advance(self, draws: int, tuning: Tuning) -> Draw:
        seeds = self._random.integers(2**32, size=(self.count, draws, 2), dtype=np.uint32)
        run = partial(self._run, tuning)
        batches = list(self._threads.map(run, self._states, np.split(seeds, self._batches)))
        self._states = [state for state, _ in batches]
        return jax.tree.map(lambda *parts: np.concatenate(parts), *(draw for _, draw in batches))

    def _run(self, tuning: Tuning, states: State, seeds: np.ndarray) -> tuple[State, Draw]:
        draws = []
        with self._placement.active():
            for seed in seeds.swapaxes(0, 1):
                states, draw = _transitions(
                    states,
                    seed,
                    self._posterior,
                    self._coordinates,
                    tuning,
                    layout=self._layout,
                    deepest=self._deepest,
                )
                draws.append(jax.tree.map(np.asarray, draw))
        return states, jax.tree.map(lambda *parts: np.stack(parts, axis=1), *draws)
