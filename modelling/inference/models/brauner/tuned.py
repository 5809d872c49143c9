"""The hierarchical model, arranged for speed. `plain` states the same model directly.

Daily arrays are [days, streams, regions] unless they are common to both streams.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from modelling.inference import priors
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.brauner import tables
from modelling.inference.models.brauner.noise import noisy_days
from modelling.inference.models.brauner.priors import Priors
from modelling.inference.models.brauner.settings import BraunerSettings
from modelling.inference.models.brauner.trajectories import Waves, accumulate, visibility
from modelling.inference.observation import Counts
from modelling.inference.posterior import Block, Draws, Point, Posterior, Term
from modelling.inference.renewal import delay
from modelling.inference.results import Combination, Table


class Stream(NamedTuple):
    counts: Counts
    multiplier: np.ndarray  # [days, regions]
    lags: np.ndarray


class Epidemics(NamedTuple):
    r: Array  # [days, regions], before noise
    infections: Array
    log_initial: Array  # [streams, regions]
    noise: Array  # Independent Normal(0, noise scale) terms: daily, or by smooth wave.


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Hierarchical(Posterior):
    features: np.ndarray  # [features, days, regions]
    streams: dict[str, Stream]
    waves: Waves
    visible: np.ndarray
    renewal_weights: np.ndarray
    priors: Priors
    guess: Point
    seeding_days: int = field(metadata={"static": True})

    axes = {"alpha": ("feature",), "effect_spread": ("feature",), "r0": ("region",)}

    @property
    def combination(self) -> Combination:
        return "additive" if self.priors.variant == "additive" else "multiplicative"

    @property
    def kinks(self) -> Block:
        return self.priors.kinks

    def start(self) -> Point:
        return self.guess

    def parameters(self, point: Point) -> Block:
        return self.priors.constrained(point)[0]

    def _log_r(self, point: Point, values: Block) -> Array:
        alpha = values["alpha"][:, None]
        if self.priors.variant == "hierarchical":
            alpha += values["effect_spread"][:, None] * point.local["effect_offset"]
        fall = jnp.sum(alpha[:, None] * self.features, axis=0)
        return jnp.log(values["r0"]) + (
            jnp.log1p(-fall) if self.priors.variant == "additive" else -fall
        )

    def _noise_scale(self, values: Block) -> Array:
        return values.get("noise_scale", self.priors.noise)

    def epidemics(self, point: Point, values: Block) -> Epidemics:
        log_r, level = self._log_r(point, values), point.local["level"]
        smooth = point.local["smooth"]
        rough = self._noise_scale(values) * jnp.tensordot(self.waves.rough, point.noise["rough"], 1)

        if self.priors.variant == "renewal":
            # Sampling log infections themselves turns the recursion into a convolution.
            changes = jnp.tensordot(self.waves.smooth, smooth, 1) + rough
            log_infections, initial = accumulate(changes, level, self.visible)
            seeds = jnp.broadcast_to(initial, (self.seeding_days, *initial.shape))
            history = jnp.exp(jnp.concatenate([seeds, log_infections]))
            pool = delay(history.reshape(len(history), -1), self.renewal_weights)[len(seeds) :]
            noise = log_infections - jnp.log(pool).reshape(changes.shape) - log_r[:, None]
            return Epidemics(jnp.exp(log_r), history[len(seeds) :], initial, noise)

        def growth(log_r: Array) -> Array:
            mean, sd = values["generation_delay"]
            return mean / sd**2 * (jnp.exp(log_r * (sd / mean) ** 2) - 1)

        # Counts know signal and noise together. So the smooth waves are of their sum where a curve
        # is visible, and of the noise alone elsewhere.
        on_r = self.priors.variant == "noise_on_r"
        signal = (log_r if on_r else growth(log_r))[:, None]
        seen = signal * jnp.minimum(2 * self.visible, 1)
        noise = smooth - jnp.tensordot(self.waves.smooth.T, seen, 1)
        total = signal + jnp.tensordot(self.waves.smooth, noise, 1) + rough
        log_infections, initial = accumulate(growth(total) if on_r else total, level, self.visible)
        return Epidemics(jnp.exp(log_r), jnp.exp(log_infections), initial, noise)

    def _expected(self, infections: Array, values: Block) -> list[tuple[Counts, Array, Array]]:
        """For each stream: its counts, their means and their dispersion."""
        return [
            (
                stream.counts,
                delay(
                    infections[:, k] * stream.multiplier,
                    _negative_binomial_weights(stream.lags, *values[f"{name}_delay"]),
                ),
                values["dispersion"][k, None],
            )
            for k, (name, stream) in enumerate(self.streams.items())
        ]

    def log_density(self, point: Point) -> Array:
        values, total = self.priors.constrained(point)
        epidemics = self.epidemics(point, values)
        total += priors.normal(point.local["r0_offset"])
        total += priors.normal(epidemics.log_initial, 0, self.priors.initial_size)
        total += priors.pooled_normal(epidemics.noise, jnp.log(self._noise_scale(values)))
        if self.priors.variant != "renewal":
            total += priors.normal(point.noise["rough"])
        if self.priors.variant == "hierarchical":
            total += priors.normal(point.local["effect_offset"])
        for counts, mean, dispersion in self._expected(epidemics.infections, values):
            total += counts.log_likelihood(mean, dispersion)
        return jnp.where((values["r0"] > 0).all(), total, -jnp.inf)

    def terms(self, point: Point) -> list[Term]:
        values = self.parameters(point)
        epidemics = self.epidemics(point, values)
        return [
            Term(epidemics.noise, self._noise_scale(values) ** -2),
            Term(epidemics.log_initial, jnp.asarray(self.priors.initial_size) ** -2),
            *(counts.term(*rest) for counts, *rest in self._expected(epidemics.infections, values)),
        ]

    def precision(self, point: Point) -> Block:
        prior = self.priors
        observed = jnp.array([stream.counts.observed.sum() for stream in self.streams.values()])
        return {
            "alpha": prior.effect_precision,
            **{name: pair[:, 1] ** -2 for name, pair in prior.delays.items()},
            "r0_offset": 1,
            "effect_offset": 1,
            "r0_spread": (prior.r0_spread / 2) ** -2,
            "effect_spread": prior.effect_spread**-2,
            "log_noise_scale": 1 + point.local["smooth"].size / 2,
            "log_dispersion": 1 + observed / 4,
        }

    def curves(self, point: Point) -> Block:
        values = self.parameters(point)
        epidemics = self.epidemics(point, values)
        expected = self._expected(epidemics.infections, values)
        # A curve with no counts has a level known only to within its prior, which is meaningless.
        known = [jnp.where(counts.observed.any(axis=0), 1, jnp.nan) for counts, _, _ in expected]
        curves = {"r": epidemics.r, "infections": epidemics.infections[:, 0] * known[0]}
        for name, shown, (counts, mean, dispersion) in zip(
            self.streams, known, expected, strict=True
        ):
            curves |= {name: mean * shown, f"{name}_dispersion": counts.by_region(dispersion)}
        return curves

    def effects(self, draws: Draws) -> np.ndarray:
        alpha = draws["alpha"]
        return 100 * alpha if self.priors.variant == "additive" else -100 * np.expm1(-alpha)

    def reported_effects(self, draws: Draws, random: np.random.Generator) -> np.ndarray:
        """The effects in a new region."""
        alpha = random.normal(draws["alpha"], draws.get("effect_spread", 0))
        return self.effects({"alpha": alpha})

    def tables(self, draws: Draws, curves: Draws, matrix: FeatureMatrix) -> list[Table]:
        predicted = self.reported_effects(draws, np.random.default_rng(0))
        return [
            tables.mean_effects(self.effects(draws), matrix, self.combination),
            tables.packages(predicted, matrix, self.combination, float(self.priors.r0_mean)),
            tables.basic_reproduction(draws["r0"], matrix),
        ]


def _negative_binomial_weights(lags: np.ndarray, mean: Array, dispersion: Array) -> Array:
    """By the ratio of each probability to the last, which needs no gamma function."""
    ratios = (lags[:-1] + dispersion) / lags[1:] * (mean / (mean + dispersion))
    return jax.nn.softmax(jnp.tri(len(lags), len(ratios), -1) @ jnp.log(ratios))


def build(matrix: FeatureMatrix, settings: BraunerSettings) -> Hierarchical:
    structure, delays = settings.structure, settings.delays
    names = matrix.counted(settings.observation.chosen)
    waves = Waves.over(noisy_days(matrix, settings), matrix.shape[0])
    if structure.variant == "renewal":
        waves = waves.through_renewal(settings.renewal_weights())
    prior = Priors.of(settings, len(matrix.features), names)
    streams = {
        name: Stream(
            Counts.of(matrix.grid(name)),
            matrix.multiplier(name),
            np.arange(delays.last_lag(name) + 1.0),
        )
        for name in names
    }
    visible = [visibility(streams[n].counts.observed, delays.central_weights(n)) for n in names]
    return Hierarchical(
        features=np.moveaxis(matrix.feature_grid(), -1, 0),
        streams=streams,
        waves=waves,
        visible=np.stack(visible, axis=1),
        renewal_weights=settings.renewal_weights(),
        priors=prior,
        guess=_guess(matrix, streams, waves, prior),
        seeding_days=structure.seeding_days,
    )


def _guess(matrix: FeatureMatrix, streams: dict[str, Stream], waves: Waves, prior: Priors) -> Point:
    """Level epidemics at each curve's average count, and NPIs with no effect."""
    count, curves = len(matrix.features), (len(streams), len(matrix.regions))
    point = Point(
        shared={"alpha": np.zeros(count), **{k: pair[:, 0] for k, pair in prior.delays.items()}},
        local={
            "r0_offset": np.zeros(curves[1]),
            "level": np.log([stream.counts.level for stream in streams.values()]),
            "smooth": np.zeros((waves.smooth.shape[1], *curves)),
        },
        scales={
            "r0_spread": np.float64(0),
            "log_dispersion": np.full(len(streams), np.log(prior.dispersion)),
        },
        noise={"rough": np.zeros((waves.rough.shape[1], *curves))},
    )
    if prior.variant == "hierarchical":
        point.local["effect_offset"] = np.zeros((count, curves[1]))
        point.scales["effect_spread"] = np.full(count, prior.effect_spread / 2)
        point.scales["log_noise_scale"] = np.log(prior.noise)
    return point
