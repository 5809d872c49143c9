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
from modelling.inference.heavy_tails import spiked_gamma, student_t
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.brauner import tables
from modelling.inference.models.brauner.layout import fitted_streams, multiplier, noisy_days
from modelling.inference.models.brauner.settings import SCALE_FREEDOM, BraunerSettings
from modelling.inference.models.brauner.trajectories import Waves, accumulate, visibility
from modelling.inference.observation import Counts
from modelling.inference.posterior import Block, Draws, Point, Posterior, Term
from modelling.inference.renewal import delay
from modelling.inference.results import Combination, Table

EFFECT_BEND = 0.02  # In log R: where priors with a lower bound start to flatten towards it.
DELAY_BEND = 0.2  # As a share of a prior's centre.


class Stream(NamedTuple):
    counts: Counts
    multiplier: np.ndarray  # [days, regions]
    lags: np.ndarray


class Priors(NamedTuple):
    effect_scale: float
    effect_asymmetry: float
    gamma_shape: float
    gamma_shift: float
    concentration: float
    effect_spread: float
    r0_mean: float
    r0_spread: float
    noise: float  # The noise's standard deviation, or its prior's scale where it is estimated.
    dispersion: float
    initial_size: float
    delays: dict[str, np.ndarray]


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
    variant: str = field(metadata={"static": True})
    family: str = field(metadata={"static": True})
    seeding_days: int = field(metadata={"static": True})

    axes = {"alpha": ("feature",), "effect_spread": ("feature",), "r0": ("region",)}

    @property
    def combination(self) -> Combination:
        return "additive" if self.variant == "additive" else "multiplicative"

    @property
    def kinks(self) -> Block:
        if self.family != "asymmetric_laplace" or self.variant == "additive":
            return {}
        return {
            "alpha": priors.laplace_kink(self.priors.effect_scale, self.priors.effect_asymmetry)
        }

    def start(self) -> Point:
        return self.guess

    def parameters(self, point: Point) -> Block:
        return self.constrained(point)[0]

    def constrained(self, point: Point) -> tuple[Block, Array]:
        """Common parameters and R0 on their natural scales, and the common ones' log prior."""
        prior, scales = self.priors, point.scales
        alpha, total = self._mean_effects(point.shared["alpha"])
        values = {"alpha": alpha, "dispersion": jnp.exp(scales["log_dispersion"])}
        total += priors.log_half_normal(scales["log_dispersion"], prior.dispersion)

        spread, bend = priors.above(scales["r0_spread"], 0, prior.r0_spread / 2)
        values |= {"r0_spread": spread, "r0": prior.r0_mean + spread * point.local["r0_offset"]}
        total += priors.normal(spread, 0, prior.r0_spread) + bend

        for name, pair in prior.delays.items():
            centre, sd = pair.T
            values[f"{name}_delay"], bend = priors.above(point.shared[name], 0, DELAY_BEND * centre)
            total += priors.normal(values[f"{name}_delay"], centre, sd) + bend

        if self.variant == "hierarchical":
            spread, bend = priors.above(scales["effect_spread"], 0, prior.effect_spread / 2)
            values |= {"effect_spread": spread, "noise_scale": jnp.exp(scales["log_noise_scale"])}
            total += student_t(spread, SCALE_FREEDOM, prior.effect_spread) + bend
            total += student_t(values["noise_scale"], SCALE_FREEDOM, prior.noise)
            total += scales["log_noise_scale"]
        return values, total

    def _mean_effects(self, x: Array) -> tuple[Array, Array]:
        """Falls in log R, or shares of R in the additive variant, with their log prior."""
        prior = self.priors
        if self.variant == "additive":
            log_shares = jax.nn.log_softmax(jnp.pad(x, (1, 0)))
            return jnp.exp(log_shares[1:]), prior.concentration * log_shares.sum()
        if self.family == "shifted_gamma":
            alpha, log_prior = spiked_gamma(x / EFFECT_BEND, prior.gamma_shape, EFFECT_BEND)
            return alpha - prior.gamma_shift, log_prior
        if self.family == "asymmetric_laplace":
            return x, priors.asymmetric_laplace(x, prior.effect_scale, prior.effect_asymmetry)
        alpha, bend = priors.above(x, 0, EFFECT_BEND) if self.family == "half_normal" else (x, 0)
        return alpha, priors.normal(alpha, 0, prior.effect_scale) + bend

    def _log_r(self, point: Point, values: Block) -> Array:
        alpha = values["alpha"][:, None]
        if self.variant == "hierarchical":
            alpha += values["effect_spread"][:, None] * point.local["effect_offset"]
        fall = jnp.sum(alpha[:, None] * self.features, axis=0)
        return jnp.log(values["r0"]) + (jnp.log1p(-fall) if self.variant == "additive" else -fall)

    def _noise_scale(self, values: Block) -> Array:
        return values.get("noise_scale", self.priors.noise)

    def epidemics(self, point: Point, values: Block) -> Epidemics:
        log_r, level = self._log_r(point, values), point.local["level"]
        smooth = point.local["smooth"]
        rough = self._noise_scale(values) * jnp.tensordot(self.waves.rough, point.noise["rough"], 1)

        if self.variant == "renewal":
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
        on_r = self.variant == "noise_on_r"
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
        values, total = self.constrained(point)
        epidemics = self.epidemics(point, values)
        total += priors.normal(point.local["r0_offset"])
        total += priors.normal(epidemics.log_initial, 0, self.priors.initial_size)
        total += priors.pooled_normal(epidemics.noise, jnp.log(self._noise_scale(values)))
        if self.variant != "renewal":
            total += priors.normal(point.noise["rough"])
        if self.variant == "hierarchical":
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
        effect = prior.effect_scale**-2
        if self.variant == "additive":
            effect = prior.concentration
        elif self.family == "shifted_gamma":
            effect = 0.2**-2
        elif self.family == "asymmetric_laplace":
            effect /= prior.effect_asymmetry**2 + prior.effect_asymmetry**-2
        observed = jnp.array([stream.counts.observed.sum() for stream in self.streams.values()])
        return {
            "alpha": effect,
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
        return 100 * alpha if self.variant == "additive" else -100 * np.expm1(-alpha)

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


def _negative_binomial_weights(lags: Array, mean: Array, dispersion: Array) -> Array:
    """By the ratio of each probability to the last, which needs no gamma function."""
    ratios = (lags[:-1] + dispersion) / lags[1:] * (mean / (mean + dispersion))
    return jax.nn.softmax(jnp.tri(len(lags), len(ratios), -1) @ jnp.log(ratios))


def build(matrix: FeatureMatrix, settings: BraunerSettings) -> Hierarchical:
    structure, effects, delays = settings.structure, settings.effects, settings.delays
    names = fitted_streams(matrix, settings)
    waves = Waves.over(noisy_days(matrix, settings), matrix.shape[0])
    estimated = names
    if structure.variant == "renewal":
        waves = waves.through_renewal(settings.renewal_weights())
    else:
        estimated += ("generation",)
    prior = Priors(
        effects.scale,
        effects.asymmetry,
        *effects.gamma_shape_and_shift(len(matrix.features)),
        concentration=structure.concentration,
        effect_spread=effects.spread_scale,
        r0_mean=settings.r0.mean,
        r0_spread=settings.r0.spread_scale,
        noise=settings.noise_scale,
        dispersion=settings.observation.dispersion_scale,
        initial_size=settings.observation.initial_size_scale,
        delays={name: delays.priors(name) for name in estimated},
    )
    streams = {
        name: Stream(
            Counts.of(matrix.grid(name)),
            multiplier(matrix, name),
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
        priors=jax.tree.map(np.float64, prior),
        guess=_guess(matrix, structure.variant, streams, waves, prior),
        variant=structure.variant,
        family=effects.family,
        seeding_days=structure.seeding_days,
    )


def _guess(
    matrix: FeatureMatrix, variant: str, streams: dict[str, Stream], waves: Waves, prior: Priors
) -> Point:
    """Level epidemics at each curve's average count, and NPIs with no effect."""
    count, curves = len(matrix.features), (len(streams), len(matrix.regions))
    levels = [
        np.log((counts.values.sum(axis=0) + 1) / (counts.observed.sum(axis=0) + 1))
        for counts, _, _ in streams.values()
    ]
    point = Point(
        shared={"alpha": np.zeros(count), **{k: pair[:, 0] for k, pair in prior.delays.items()}},
        local={
            "r0_offset": np.zeros(curves[1]),
            "level": np.array(levels),
            "smooth": np.zeros((waves.smooth.shape[1], *curves)),
        },
        scales={
            "r0_spread": np.float64(0),
            "log_dispersion": np.full(len(streams), np.log(prior.dispersion)),
        },
        noise={"rough": np.zeros((waves.rough.shape[1], *curves))},
    )
    if variant == "hierarchical":
        point.local["effect_offset"] = np.zeros((count, curves[1]))
        point.scales["effect_spread"] = np.full(count, prior.effect_spread / 2)
        point.scales["log_noise_scale"] = np.log(prior.noise)
    return point
