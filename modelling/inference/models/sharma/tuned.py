"""The second-wave model, arranged for speed. `plain` states the same model directly."""

from dataclasses import dataclass, field
from math import ceil
from typing import NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from scipy.linalg import toeplitz
from scipy.special import logit

from modelling.inference import priors
from modelling.inference.matrix import MULTIPLIERS, FeatureMatrix
from modelling.inference.models.sharma.settings import SharmaSettings
from modelling.inference.observation import Counts
from modelling.inference.posterior import Block, Draws, Point, Pooling, Posterior, Term
from modelling.inference.renewal import renew

NEGLIGIBLE_TAIL = 1e-9
# Rounding sizes up lets similar fits share compiled code.
LAG_MULTIPLE = 4
PACKAGE_MULTIPLE = 256
R0_BEND = 0.25
EFFECT_BEND = 0.2  # As a share of the prior's scale.


class Stream(NamedTuple):
    counts: Counts
    delay: np.ndarray  # [days, seeding days + days]
    multiplier: np.ndarray | None  # [seeding days + days, regions]


class Priors(NamedTuple):
    effect_scale: float
    effect_asymmetry: float
    r0_mean: float
    r0_sd: float
    r0_minimum: float
    walk_scale: float
    seeding_scale: float
    noise_sd: float
    dispersion_scale: float
    fatality_minimum: float
    fatality_maximum: float

    @classmethod
    def of(cls, settings: SharmaSettings) -> Self:
        priors = cls(
            effect_scale=settings.effects.scale,
            effect_asymmetry=settings.effects.asymmetry,
            r0_mean=settings.r0.mean,
            r0_sd=settings.r0.sd,
            r0_minimum=settings.r0.minimum,
            walk_scale=settings.walk.scale,
            seeding_scale=settings.infections.seeding_scale,
            noise_sd=settings.infections.noise,
            dispersion_scale=settings.observation.dispersion_scale,
            fatality_minimum=settings.observation.fatality_minimum,
            fatality_maximum=settings.observation.fatality_maximum,
        )
        # A whole number among them would be compiled for afresh.
        return cls(*map(float, priors))


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class SecondWave(Posterior):
    packages: np.ndarray  # [packages, features]: the distinct rows of features
    package_index: np.ndarray  # [days, regions]
    walk_design: np.ndarray  # [days, steps]: 1 once a step has been taken
    generation: np.ndarray
    streams: dict[str, Stream]
    priors: Priors
    guess: Point
    effect_family: str = field(metadata={"static": True})
    seeding_days: int = field(metadata={"static": True})

    double_precision = False
    axes = {
        "beta": ("feature",),
        "r0": ("region",),
        "seed": ("region",),
        "fatality": ("region",),
        "dispersion_cases": ("country",),
        "dispersion_deaths": ("country",),
    }

    @property
    def pooling(self) -> Pooling:
        return Pooling(local="walk_steps", scale="log_walk_sd")

    @property
    def kinks(self) -> Block:
        if self.effect_family != "asymmetric_laplace":
            return {}
        return {"beta": priors.laplace_kink(self.priors.effect_scale, self.priors.effect_asymmetry)}

    def start(self) -> Point:
        return self.guess

    def parameters(self, point: Point) -> Block:
        return self._constrained(point)[0]

    def _constrained(self, point: Point) -> tuple[Block, Array]:
        """Parameters on their natural scales, and the log Jacobian of those with bounds."""
        prior, beta = self.priors, point.shared["beta"]
        log_r0, jacobian = priors.above(point.local["log_r0"], jnp.log(prior.r0_minimum), R0_BEND)
        values = {"beta": beta, "r0": jnp.exp(log_r0), "seed": jnp.exp(point.local["log_seed"])}
        values |= {name.removeprefix("log_"): jnp.exp(x) for name, x in point.scales.items()}
        jacobian += jnp.sum(log_r0)
        if self.effect_family == "half_normal":
            values["beta"], bend = priors.above(beta, 0, EFFECT_BEND * prior.effect_scale)
            jacobian += bend
        if "deaths" in self.streams:
            values["fatality"], bend = priors.between(
                point.local["logit_fatality"], prior.fatality_minimum, prior.fatality_maximum
            )
            jacobian += bend
        return values, jacobian

    def curves(self, point: Point) -> Block:
        values = self.parameters(point)
        change = self.walk_design @ point.local["walk_steps"]
        by_package = jnp.asarray(self.packages @ values["beta"])
        reduction = by_package.at[self.package_index].get(
            mode="promise_in_bounds", wrap_negative_indices=False
        )
        r = values["r0"] * jnp.exp(change - reduction)
        seeds = jnp.broadcast_to(values["seed"], (self.seeding_days, r.shape[1]))
        infections = renew(r, seeds, self.generation)
        if point.noise:
            infections = _softplus(infections + self.priors.noise_sd * point.noise["infections"])

        curves = {"r": r, "infections": infections}
        history = jnp.concatenate([seeds, infections])
        for name, stream in self.streams.items():
            reported = history if stream.multiplier is None else history * stream.multiplier
            curves[name] = stream.delay @ reported * (values["fatality"] if name == "deaths" else 1)
            curves[f"{name}_dispersion"] = stream.counts.by_region(values[f"dispersion_{name}"])
        return curves

    def log_likelihoods(self, point: Point) -> dict[str, Array]:
        """By stream, each less its `counts.constant`."""
        values, curves = self.parameters(point), self.curves(point)
        return {
            name: stream.counts.log_likelihood(curves[name], values[f"dispersion_{name}"])
            for name, stream in self.streams.items()
        }

    def log_density(self, point: Point) -> Array:
        prior, scales = self.priors, point.scales
        values, total = self._constrained(point)
        if self.effect_family == "asymmetric_laplace":
            total += priors.asymmetric_laplace(
                values["beta"], prior.effect_scale, prior.effect_asymmetry
            )
        else:
            total += priors.normal(values["beta"], 0, prior.effect_scale)
        total += priors.normal(values["r0"], prior.r0_mean, prior.r0_sd)
        total += priors.normal(point.local["log_seed"], 0, prior.seeding_scale)
        total += priors.log_half_normal(scales["log_walk_sd"], prior.walk_scale)
        total += priors.pooled_normal(point.local["walk_steps"], scales["log_walk_sd"])
        for name in self.streams:
            total += priors.log_half_normal(
                scales[f"log_dispersion_{name}"], prior.dispersion_scale
            )
        total += sum(priors.normal(noise) for noise in point.noise.values())
        return total + sum(self.log_likelihoods(point).values())

    def terms(self, point: Point) -> list[Term]:
        values, curves = self.parameters(point), self.curves(point)
        return [
            stream.counts.term(curves[name], values[f"dispersion_{name}"])
            for name, stream in self.streams.items()
        ]

    def precision(self, point: Point) -> Block:
        prior, steps = self.priors, point.local["walk_steps"]
        effect_variance = prior.effect_scale**2
        if self.effect_family == "asymmetric_laplace":
            effect_variance *= prior.effect_asymmetry**2 + prior.effect_asymmetry**-2
        return {
            "beta": 1 / effect_variance,
            "log_r0": 1 + (self.parameters(point)["r0"] / prior.r0_sd) ** 2,
            "log_seed": prior.seeding_scale**-2,
            "logit_fatality": 0.5,
            "walk_steps": jnp.exp(-2 * point.scales["log_walk_sd"]),
            "log_walk_sd": 1 + steps.size / 4,
            **{
                f"log_dispersion_{name}": 1 + counts.membership @ counts.observed.sum(axis=0) / 4
                for name, (counts, _, _) in self.streams.items()
            },
        }

    def effects(self, draws: Draws) -> np.ndarray:
        return -100 * np.expm1(-draws["beta"].astype(float))


@jax.custom_jvp
def _softplus(x: Array) -> Array:
    return jax.nn.softplus(x)


@_softplus.defjvp
def _softplus_jvp(primals: tuple[Array], tangents: tuple[Array]) -> tuple[Array, Array]:
    """One exponential serves both the value and the slope."""
    (x,), (change,) = primals, tangents
    small = jnp.exp(-jnp.minimum(abs(x), 40))
    return jnp.maximum(x, 0) + jnp.log1p(small), change * (jnp.where(x > 0, 1, small) / (1 + small))


def build(
    matrix: FeatureMatrix, settings: SharmaSettings, weights: dict[str, np.ndarray] | None = None
) -> SecondWave:
    """`weights` replaces the delays' daily weights."""
    weights = weights or settings.delays.weights()
    days, seeding_days = matrix.shape[0], settings.infections.seeding_days
    streams = {}
    for name in matrix.counted(settings.observation.chosen):
        lags = np.pad(weights[name], (0, seeding_days + days))[: seeding_days + days]
        streams[name] = Stream(
            counts=Counts.of(matrix.grid(name), matrix.country_index),
            delay=np.tril(toeplitz(lags))[seeding_days:],
            multiplier=(
                matrix.multiplier(name, seeding_days) if MULTIPLIERS[name] in matrix.table else None
            ),
        )
    tail = weights["generation"][::-1].cumsum()[::-1]
    last_lag = ceil(np.sum(tail[1:] > NEGLIGIBLE_TAIL) / LAG_MULTIPLE) * LAG_MULTIPLE
    rows = matrix.feature_grid().reshape(-1, len(matrix.features))
    packages, package_index = np.unique(rows, axis=0, return_inverse=True)
    return SecondWave(
        packages=np.pad(packages, [(0, -len(packages) % PACKAGE_MULTIPLE), (0, 0)]),
        package_index=package_index.reshape(matrix.shape),
        walk_design=settings.walk.design(days),
        generation=weights["generation"][: last_lag + 1],
        streams=streams,
        priors=Priors.of(settings),
        guess=_guess(matrix, settings, streams),
        effect_family=settings.effects.family,
        seeding_days=seeding_days,
    )


def _guess(matrix: FeatureMatrix, settings: SharmaSettings, streams: dict[str, Stream]) -> Point:
    """A flat epidemic at each region's average count, from which no step can overflow."""
    days, regions = matrix.shape
    level = {name: stream.counts.level for name, stream in streams.items()}
    observation = settings.observation
    lowest = observation.fatality_minimum
    width = observation.fatality_maximum - lowest
    local = {
        "log_r0": np.zeros(regions),
        "walk_steps": np.zeros((settings.walk.step_count(days), regions)),
    }
    if "cases" not in level:
        level["cases"] = level["deaths"] / (lowest + width / 20)
    local["log_seed"] = np.log(level["cases"])
    if "deaths" in level:
        share = (level["deaths"] / level["cases"] - lowest) / width
        local["logit_fatality"] = logit(share.clip(0.001, 0.9))
    log_dispersion = np.full(len(matrix.countries), np.log(observation.dispersion_scale))
    beta = np.zeros(len(matrix.features))
    if settings.effects.family == "half_normal":
        beta -= 3 * EFFECT_BEND * settings.effects.scale
    return Point(
        shared={"beta": beta},
        local=local,
        scales={
            "log_walk_sd": np.log(0.8 * settings.walk.scale),
            **{f"log_dispersion_{name}": log_dispersion for name in streams},
        },
        noise={"infections": np.zeros((days, regions))} if settings.infections.noise else {},
    )
