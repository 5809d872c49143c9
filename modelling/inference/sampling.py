"""Preconditioned NUTS, from a posterior to its draws."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import jax
import numpy as np
from jax import Array

from modelling.inference.chains import Chains, Draw, Tuning
from modelling.inference.devices import Placement
from modelling.inference.job import Progress, Stage
from modelling.inference.layout import Layout
from modelling.inference.posterior import Block, Posterior
from modelling.inference.settings import SamplerSettings
from modelling.inference.warm_start import WarmStart
from modelling.inference.warmup import Tuned, Warmup, find_start, warmup_draws

DRAWS_PER_ROUND = 10
CURVE_DRAWS = 400


@dataclass(frozen=True)
class Samples:
    """`parameters` and `stats` are [chains, draws, ...]; `vectors` are thinned whole points."""

    parameters: dict[str, np.ndarray]
    stats: dict[str, np.ndarray]
    vectors: np.ndarray
    tuned: Tuned
    warm_started: bool
    sampling_seconds: float
    sampling_cpu_seconds: float


class _Reporter:
    """Counts draws, and estimates the time left from their pace in the present stage."""

    def __init__(self, on_progress: Callable[[Progress], None], total: int) -> None:
        self._on_progress = on_progress
        self._total = total
        self._done = 0
        self._stage: Stage = "preparing"
        self._since = (0, 0.0)

    def add(self, stage: Stage, draws: int) -> None:
        self._done += draws
        now, left = time.perf_counter(), None
        if stage != self._stage:
            self._stage, self._since = stage, (self._done, now)
        elif timed := self._done - self._since[0]:
            left = round((now - self._since[1]) / timed * (self._total - self._done), 1)
        self._on_progress(
            Progress(stage=stage, done=self._done, total=self._total, seconds_left=left)
        )


def sample(
    posterior: Posterior,
    layout: Layout,
    settings: SamplerSettings,
    placement: Placement,
    warm: WarmStart | None = None,
    on_progress: Callable[[Progress], None] = lambda _: None,
) -> Samples:
    random = np.random.default_rng(settings.seed)
    with placement.active():
        posterior = jax.device_put(posterior)
        start = find_start(posterior, layout, warm)
        total = settings.chains * (warmup_draws(settings, start) + settings.draws)
        reporter = _Reporter(on_progress, total)
        with Chains(
            posterior, layout, placement, settings.chains, settings.tree_depth, random
        ) as chains:
            on_draw = partial(reporter.add, "warmup", settings.chains)
            tuned = Warmup(posterior, layout, chains, settings, random, on_draw).run(start)
            reporter.add("sampling", 0)
            began, began_cpu = time.perf_counter(), time.process_time()
            draws = _keep_draws(chains, settings, tuned.step_size, reporter)
    reporter.add("summarising", 0)
    return Samples(
        parameters=draws.parameters,
        stats=draws.stats,
        vectors=draws.vector.reshape(-1, layout.size),
        tuned=tuned,
        warm_started=start.warm is not None,
        sampling_seconds=time.perf_counter() - began,
        sampling_cpu_seconds=time.process_time() - began_cpu,
    )


def _keep_draws(
    chains: Chains, settings: SamplerSettings, step_size: float, reporter: _Reporter
) -> Draw:
    thinning = -(-settings.chains * settings.draws // CURVE_DRAWS)
    rounds = []
    for done in range(0, settings.draws, DRAWS_PER_ROUND):
        count = min(DRAWS_PER_ROUND, settings.draws - done)
        draws = chains.advance(count, Tuning.of(step_size, settings.tree_depth))
        rounds.append(draws._replace(vector=draws.vector[:, -done % thinning :: thinning].copy()))
        reporter.add("sampling", settings.chains * count)
    return jax.tree.map(lambda *parts: np.concatenate(parts, axis=1), *rounds)


@partial(jax.jit, static_argnames="layout")
def _curves(posterior: Posterior, vector: Array, layout: Layout) -> Block:
    return posterior.curves(layout.point(*layout.split(vector)))


def draw_curves(
    posterior: Posterior, layout: Layout, placement: Placement, vectors: np.ndarray
) -> dict[str, np.ndarray]:
    """The model's curves at each vector, as [draws, days, regions]."""
    curves: dict[str, np.ndarray] = {}
    with placement.active():
        posterior = jax.device_put(posterior)
        for index, vector in enumerate(vectors):
            for name, curve in _curves(posterior, vector, layout).items():
                if name not in curves:
                    curves[name] = np.empty((len(vectors), *curve.shape), curve.dtype)
                curves[name][index] = curve
    return curves
