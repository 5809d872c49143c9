"""The measurements of `benchmarks.sampler` that need JAX. All are in processor time."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jax
import numpy as np
from jax import Array
from jax.flatten_util import ravel_pytree
from numpyro.infer.hmc import hmc
from numpyro.infer.util import potential_energy, unconstrain_fn

from modelling.inference.catalogue import model_info
from modelling.inference.coordinates import Coordinates, common_factor
from modelling.inference.devices import Placement, find_device
from modelling.inference.layout import Layout
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.sharma import plain
from modelling.inference.models.sharma.settings import SharmaSettings
from modelling.inference.posterior import Posterior
from modelling.inference.sampling import sample
from modelling.inference.summaries import convergence
from modelling.inference.warmup import find_start

SHARMA = model_info("sharma")
TUNED_RUN = {"chains": 2, "warmup": 150, "draws": 500}
BASELINE_DRAWS = 10
BASELINE_DEPTH = 15
BASELINE_ACCEPTANCE = 0.8
STEP_SIZE_RANGE = (1e-3, 3e-2)
BISECTIONS = 7
TRIAL_DRAWS = 50
TRIAL_DEPTH = 5
GRADIENT_ROUNDS = 5
GRADIENTS_PER_ROUND = 40


class Pace(NamedTuple):
    """`steps`, `seconds` and `effective_draws` are per draw."""

    step_size: float
    acceptance: float
    steps: float
    seconds: float
    effective_draws: float

    @property
    def per_second(self) -> float:
        return self.effective_draws / self.seconds


def _tuned_model(matrix: FeatureMatrix) -> tuple[Posterior, Layout]:
    model = SHARMA.build(matrix, SharmaSettings())
    return model, Layout.of(model.start())


def race(matrix: FeatureMatrix) -> tuple[Pace, Pace]:
    """The tuned sampler, judged by its worst effect, and then the baseline."""
    model, layout = _tuned_model(matrix)
    placement = Placement(find_device("cpu"), False, model.double_precision)
    samples = sample(model, layout, SHARMA.sampler.changed(TUNED_RUN), placement)
    steps = samples.stats["n_steps"]
    tuned = Pace(
        step_size=samples.tuned.step_size,
        acceptance=float(samples.stats["acceptance_rate"].mean()),
        steps=float(steps.mean()),
        seconds=samples.sampling_cpu_seconds / steps.size,
        effective_draws=convergence(model.effects(samples.parameters))[1] / steps.size,
    )
    plain_model = partial(plain.model, matrix, SharmaSettings())

    def in_plain_terms(vector: Array) -> dict[str, Array]:
        point = layout.point(*layout.split(vector))
        values = model.parameters(point)
        values["standard_steps"] = point.local["walk_steps"] / values["walk_sd"]
        values["standard_noise"] = point.noise["infections"]
        return unconstrain_fn(plain_model, (), {}, values)

    with jax.default_device(placement.device):
        return tuned, _baseline(plain_model, jax.jit(jax.vmap(in_plain_terms))(samples.vectors))


def _baseline(plain_model: Callable[[], None], draws: dict[str, Array]) -> Pace:
    """Spared its warm-up by the tuned draws, and credited with an effective draw per draw.

    A draw's acceptance depends mostly on its start and momentum, and a mean of ten is off by about
    0.06. So the step size comes from many short trials, each from a tuned draw of its own, and the
    timed draws carry on an even spread of those trials, from the least accepted to the most.
    """
    transition = _plain_transition(plain_model, draws)
    available = len(next(iter(draws.values())))
    starts = np.linspace(0, available - 1, TRIAL_DRAWS, dtype=int)

    def run(step_size: float, starts: np.ndarray, *, trial: bool) -> np.ndarray:
        """The acceptance and the steps, as [2, starts]."""
        return np.transpose([transition(start, step_size, trial) for start in starts])

    short, long = STEP_SIZE_RANGE
    for _ in range(BISECTIONS):
        step_size = (short * long) ** 0.5
        accepted, _ = run(step_size, starts, trial=True)
        if accepted.mean() >= BASELINE_ACCEPTANCE:
            short = step_size
        else:
            long = step_size

    strata = starts[accepted.argsort()].reshape(BASELINE_DRAWS, -1)
    began = time.process_time()
    acceptance, steps = run(step_size, strata[:, strata.shape[1] // 2], trial=False).mean(axis=1)
    return Pace(step_size, acceptance, steps, (time.process_time() - began) / BASELINE_DRAWS, 1)


def _plain_transition(
    plain_model: Callable[[], None], draws: dict[str, Array]
) -> Callable[[int, float, bool], tuple[float, int]]:
    """A NUTS draw from one of `draws`, whose index is also its seed. A trial is cut short."""
    potential = partial(potential_energy, plain_model, (), {})
    begin, advance = hmc(potential, algo="NUTS")
    initial = begin(
        jax.tree.map(lambda site: site[0], draws),
        num_warmup=0,
        inverse_mass_matrix=ravel_pytree(jax.tree.map(lambda site: site.var(axis=0), draws))[0],
        adapt_step_size=False,
        adapt_mass_matrix=False,
        # NumPyro takes the first depth while `state.i` is below `num_warmup`.
        max_tree_depth=(TRIAL_DEPTH, BASELINE_DEPTH),
        rng_key=jax.random.key(0),
    )
    advance, evaluate = jax.jit(advance), jax.jit(jax.value_and_grad(potential))

    def transition(start: int, step_size: float, trial: bool) -> tuple[float, int]:
        position = jax.tree.map(lambda site: site[start], draws)
        energy, gradient = evaluate(position)
        state = advance(
            initial._replace(
                i=np.int32(-trial),
                z=position,
                z_grad=gradient,
                potential_energy=energy,
                adapt_state=initial.adapt_state._replace(step_size=np.float32(step_size)),
                rng_key=jax.random.key(start),
            )
        )
        return float(state.accept_prob), int(state.num_steps)

    return transition


def gradient_seconds(matrix: FeatureMatrix) -> float:
    """Of the density in the sampler's coordinates, in the fastest of a few rounds."""
    model, layout = _tuned_model(matrix)

    @jax.jit
    def gradients(model: Posterior, coordinates: Coordinates, positions: Array) -> Any:
        def log_density(position: Array) -> Array:
            point, log_jacobian = coordinates.point(position, layout)
            return model.log_density(point) + log_jacobian

        def evaluate(position: Array) -> Array:
            value, gradient = jax.value_and_grad(log_density)(position)
            return value + gradient @ gradient

        return jax.lax.map(evaluate, positions)

    with jax.default_device(find_device("cpu")):
        centre, precision, _ = find_start(model, layout, None)
        coordinates = Coordinates.around(centre, precision, common_factor(precision), layout, model)
        positions = np.random.default_rng(0).standard_normal((GRADIENTS_PER_ROUND, layout.size))
        arguments = jax.device_put((model, coordinates, positions))
        seconds = []
        for _ in range(GRADIENT_ROUNDS):
            began = time.process_time()
            jax.block_until_ready(gradients(*arguments))
            seconds.append(time.process_time() - began)
    return min(seconds) / GRADIENTS_PER_ROUND
