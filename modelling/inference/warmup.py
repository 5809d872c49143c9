"""Find the coordinates and the step size, pooling what all the chains see."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from modelling.inference.chains import Chains, Tuning
from modelling.inference.coordinates import NOISE_PACE, Coordinates, common_factor, common_kinks
from modelling.inference.curvature import Arrowhead, climb, expand
from modelling.inference.errors import FitError
from modelling.inference.kinks import unbend
from modelling.inference.layout import Layout
from modelling.inference.posterior import Posterior
from modelling.inference.settings import SamplerSettings
from modelling.inference.warm_start import WarmStart

# The shares of the warm-up after which the coordinates are fitted afresh.
COLD_REFITS = (0.15, 0.4, 0.75)
WARM_REFITS = (0.6,)
WARM_SHARE = 0.3
SHORTEST_WARM_WARMUP = 30
FIRST_WINDOW_DEPTH = 6
CURVATURE_DRAWS = 10
START_SPREADS = (1, 0.5, 0.25, 0.1, 0.01, 0)
WORST_START = 10  # Log density below the centre's, per parameter.


class Start(NamedTuple):
    centre: np.ndarray
    precision: Arrowhead
    warm: WarmStart | None


class Tuned(NamedTuple):
    centre: np.ndarray
    common_factor: np.ndarray
    step_size: float


def find_start(posterior: Posterior, layout: Layout, warm: WarmStart | None) -> Start:
    """Climb from an earlier fit's centre if that is possible, and otherwise from a rough guess."""
    if warm and (there := expand(posterior, layout, warm.centre)):
        centre, top = climb(posterior, layout, warm.centre, there)
        return Start(centre, top.precision, warm)
    guess = layout.flatten({k: v for block in posterior.start() for k, v in block.items()})
    if not (there := expand(posterior, layout, guess)):
        raise FitError("These settings give the data no chance at all. Check priors and delays.")
    centre, top = climb(posterior, layout, guess, there)
    return Start(centre, top.precision, None)


def warmup_draws(settings: SamplerSettings, start: Start) -> int:
    if start.warm is None:
        return settings.warmup
    return min(settings.warmup, max(round(WARM_SHARE * settings.warmup), SHORTEST_WARM_WARMUP))


@dataclass
class Warmup:
    posterior: Posterior
    layout: Layout
    chains: Chains
    settings: SamplerSettings
    random: np.random.Generator
    on_draw: Callable[[], None]

    def run(self, start: Start) -> Tuned:
        """Leave the chains in their final coordinates, ready to be sampled."""
        warm, centre = start.warm, start.centre
        factor = warm.common_factor if warm else common_factor(start.precision)
        step_size = warm.step_size / 2 if warm else 0.5 * self.layout.size**-0.25
        self._scatter(self._coordinates(centre, start.precision, factor))

        draws = warmup_draws(self.settings, start)
        edges = [0, *(round(draws * share) for share in (WARM_REFITS if warm else COLD_REFITS))]
        depth = min(self.settings.tree_depth, FIRST_WINDOW_DEPTH)
        for first, last in pairwise(edges):
            vectors, step_size = self._window(last - first, step_size, depth)
            # A first window's early draws are still on their way to the posterior.
            settled = vectors[:, (last - first) // 2 :] if first == 0 else vectors
            centre, factor = self._refit(settled, start.precision)
            depth = self.settings.tree_depth
        _, step_size = self._window(draws - edges[-1], step_size, depth)
        return Tuned(centre, factor, step_size)

    def _coordinates(
        self, centre: np.ndarray, precision: Arrowhead, factor: np.ndarray
    ) -> Coordinates:
        return Coordinates.around(centre, precision, factor, self.layout, self.posterior)

    def _scatter(self, coordinates: Coordinates) -> None:
        """Start the chains apart, pulling in any that lands where the density is negligible."""
        shape = (self.chains.count, self.layout.size)
        floor = self.chains.place(coordinates, np.zeros(shape)).stats["lp"]
        floor -= WORST_START * (self.layout.size + 10)
        directions = self.random.standard_normal(shape)
        directions[:, self.layout.noise_start :] /= NOISE_PACE
        positions, lost = directions, np.ones((self.chains.count, 1), dtype=bool)
        for spread in START_SPREADS:
            positions = np.where(lost, spread * directions, positions)
            lost = ~(self.chains.place(coordinates, positions).stats["lp"] > floor)
            if not lost.any():
                return

    def _window(self, draws: int, step_size: float, depth: int) -> tuple[np.ndarray, float]:
        """Draw while steering the step size, by stochastic approximation, to its target."""
        vectors, log_steps = [], [np.log(step_size)]
        for index in range(draws):
            draw = self.chains.advance(1, Tuning.of(np.exp(log_steps[-1]), depth))
            # The harmonic mean lets one stuck chain shorten everyone's step.
            acceptance = 1 / np.mean(1 / np.maximum(draw.stats["acceptance_rate"], 1e-3))
            target = self.settings.target_acceptance
            gain = 0.5 / np.sqrt((1 - target) * (index + 2))
            log_steps.append(log_steps[-1] + max(gain * (acceptance - target), -np.log(2)))
            vectors.append(draw.vector)
            self.on_draw()
        return np.concatenate(vectors, axis=1), float(np.exp(np.mean(log_steps[draws // 2 :])))

    def _refit(self, vectors: np.ndarray, fallback: Arrowhead) -> tuple[np.ndarray, np.ndarray]:
        """Centre new coordinates on [chains, draws, size] vectors and move the chains into them."""
        layout, pooled = self.layout, vectors.reshape(-1, self.layout.size)
        centre = pooled.mean(axis=0, dtype=float)
        probes = self.random.permutation(len(pooled))[:CURVATURE_DRAWS]
        samples = pooled[probes].astype(float)
        # The coordinates follow a pooled scale from the centre's value, so measure curvature there.
        pooling = self.posterior.pooling
        held = layout.flatten({pooling.scale: 1} if pooling else {}) > 0
        samples[:, held] = centre[held]
        expansions = (expand(self.posterior, layout, sample) for sample in samples)
        precision = Arrowhead.mean([found.precision for found in expansions if found] or [fallback])

        common = unbend(pooled[:, : layout.common_size], common_kinks(self.posterior, layout))
        factor = common_factor(precision, common)
        coordinates = self._coordinates(centre, precision, factor)
        positions = [coordinates.position(vector, layout) for vector in vectors[:, -1]]
        self.chains.place(coordinates, np.array(positions))
        return centre, factor
