"""The stochastic renewal model, arranged for speed. `plain` states the same model directly."""

from dataclasses import dataclass, field
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.scipy.special import ndtr
from scipy.linalg import toeplitz

from modelling.inference import priors
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.banholzer import tables
from modelling.inference.models.banholzer.settings import (
    RATE_FREEDOM,
    RATE_SPREAD_FREEDOM,
    BanholzerSettings,
)
from modelling.inference.observation import Counts
from modelling.inference.posterior import Block, Draws, Point, Pooling, Posterior, Term
from modelling.inference.renewal import delay
from modelling.inference.results import Combination, Table


class Priors(NamedTuple):
    negative_sd: float
    rate_scale: float
    rate_spread: float
    infection_noise: float
    report_noise: float
    seed_mean: float
    log_mean: float
    log_mean_uncertainty: float
    log_sd: float
    log_sd_shape: float


class Epidemics(NamedTuple):
    """All but `history`, which starts with the seeding days, are [days, regions]."""

    r: Array
    history: Array
    infections: Array
    expected: Array
    variance: Array


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class StochasticRenewal(Posterior):
    features: np.ndarray  # [features, days, regions]
    has_row: np.ndarray  # [days, regions]: false where a shorter region is padded
    counts: Counts
    seed_profile: np.ndarray
    generation: np.ndarray  # [days, seeding days + days]
    priors: Priors
    guess: Point
    reported_as: Combination = field(metadata={"static": True})

    axes = {"theta": ("feature",), "r0": ("region",), "seed": ("region",)}
    # At the joint mode the delay has no spread, so that infections can copy each day's cases.
    held = ("report_log_mean", "log_report_log_sd")

    @property
    def pooling(self) -> Pooling:
        return Pooling(local="rate_offset", scale="log_rate_spread")

    @property
    def combination(self) -> Combination:
        return self.reported_as

    def start(self) -> Point:
        return self.guess

    def parameters(self, point: Point) -> Block:
        shared, local = point.shared, point.local
        values = {name.removeprefix("log_"): jnp.exp(x) for name, x in point.scales.items()}
        return values | {
            "theta": -jnp.expm1(-shared["fall"]),
            "r0": jnp.exp(shared["log_r0"] + local["rate_offset"]),
            "seed_mean": jnp.exp(shared["log_seed_mean"]),
            "seed": jnp.exp(shared["log_seed_mean"] + local["log_seed_ratio"]),
            "report_log_mean": shared["report_log_mean"],
            "report_log_sd": jnp.exp(shared["log_report_log_sd"]),
        }

    def epidemics(self, point: Point, values: Block) -> Epidemics:
        r = values["r0"]
        for theta, feature in zip(values["theta"], self.features, strict=True):
            r *= 1 - theta * feature
        infections = jnp.exp(point.local["log_infections"])
        history = jnp.concatenate([jnp.outer(self.seed_profile, values["seed"]), infections])
        expected = r * (self.generation @ history)
        variance = expected * (1 + expected * values["infection_noise"] ** 2)
        return Epidemics(r, history, infections, expected, variance)

    def _cases(self, history: Array, values: Block) -> tuple[Array, Array]:
        """Their means and their dispersion."""
        log_edges = np.log(np.arange(len(history)) + 0.5)
        passed = ndtr((log_edges - values["report_log_mean"]) / values["report_log_sd"])
        mean = delay(history, jnp.diff(passed, prepend=0))[len(self.seed_profile) :]
        return mean, values["report_noise"][None] ** -2

    def log_density(self, point: Point) -> Array:
        values = self.parameters(point)
        _, history, infections, expected, variance = self.epidemics(point, values)
        log_infections = point.local["log_infections"]
        renewal = log_infections - ((infections - expected) ** 2 / variance + jnp.log(variance)) / 2
        padding = -(log_infections**2) / 2
        return (
            self._log_prior(point, values)
            + jnp.sum(jnp.where(self.has_row, renewal, padding))
            + self.counts.log_likelihood(*self._cases(history, values))
        )

    def _log_prior(self, point: Point, values: Block) -> Array:
        prior, (shared, local, scales, _) = self.priors, point

        def log_gamma(log_x: Array, shape: float, mean: float) -> Array:
            return jnp.sum(shape * (log_x - jnp.exp(log_x) / mean))

        return (
            priors.normal(jnp.minimum(values["theta"], 0), 0, prior.negative_sd)
            - shared["fall"].sum()
            + priors.student_t(shared["log_r0"], RATE_FREEDOM, prior.rate_scale)
            + priors.student_t(values["rate_spread"], RATE_SPREAD_FREEDOM, prior.rate_spread)
            + scales["log_rate_spread"]
            + priors.pooled_normal(local["rate_offset"], scales["log_rate_spread"])
            + priors.log_half_normal(scales["log_infection_noise"], prior.infection_noise)
            + priors.log_half_normal(scales["log_report_noise"], prior.report_noise)
            + log_gamma(shared["log_seed_mean"], 1, prior.seed_mean)
            + log_gamma(local["log_seed_ratio"], 1, 1)
            + priors.normal(shared["report_log_mean"], prior.log_mean, prior.log_mean_uncertainty)
            + log_gamma(shared["log_report_log_sd"], prior.log_sd_shape, prior.log_sd)
        )

    def terms(self, point: Point) -> list[Term]:
        values = self.parameters(point)
        _, history, infections, expected, variance = self.epidemics(point, values)
        # Below one infection the bound at zero, not the variance, sets the relative spread.
        weight = 1 + expected**2 / variance
        return [
            Term(jnp.log(infections / expected), self.has_row * weight),
            self.counts.term(*self._cases(history, values)),
        ]

    def precision(self, point: Point) -> Block:
        prior = self.priors
        return {
            "fall": 0.2**-2,
            "log_r0": prior.rate_scale**-2,
            "log_seed_mean": 1,
            "report_log_mean": prior.log_mean_uncertainty**-2,
            "log_report_log_sd": prior.log_sd_shape,
            "rate_offset": jnp.exp(-2 * point.scales["log_rate_spread"]),
            "log_seed_ratio": 1,
            "log_infections": 1.0 - self.has_row,
            "log_rate_spread": 1 + self.has_row.shape[1] / 2,
            "log_infection_noise": 1 + self.has_row.sum() / 4,
            "log_report_noise": 1 + self.counts.observed.sum(),
        }

    def curves(self, point: Point) -> Block:
        values = self.parameters(point)
        epidemics = self.epidemics(point, values)
        cases, dispersion = self._cases(epidemics.history, values)
        return {
            "r": epidemics.r,
            "infections": epidemics.expected,
            "cases": cases,
            "cases_dispersion": self.counts.by_region(dispersion),
        }

    def effects(self, draws: Draws) -> np.ndarray:
        return 100 * draws["theta"]

    def tables(self, draws: Draws, curves: Draws, matrix: FeatureMatrix) -> list[Table]:
        effects = self.effects(draws).reshape(-1, len(matrix.features))
        return [
            tables.effect_table(effects, matrix),
            tables.count_table(effects),
            *tables.pareto_tables(curves["cases"], curves["cases_dispersion"][:, 0], matrix),
        ]


def build(matrix: FeatureMatrix, settings: BanholzerSettings) -> StochasticRenewal:
    delays, transmission = settings.delays, settings.transmission
    profile = settings.seeding.profile()
    generation = delays.generation_weights(len(profile) + matrix.shape[0])
    prior = Priors(
        negative_sd=settings.effects.negative_sd,
        rate_scale=transmission.rate_scale,
        rate_spread=transmission.spread_scale,
        infection_noise=transmission.noise_scale,
        report_noise=settings.observation.noise_scale,
        seed_mean=settings.seeding.mean,
        log_mean=delays.report_log_mean,
        log_mean_uncertainty=delays.report_log_mean_uncertainty,
        log_sd=delays.report_log_sd,
        log_sd_shape=delays.report_log_sd_shape,
    )
    return StochasticRenewal(
        features=np.moveaxis(matrix.feature_grid(), -1, 0),
        has_row=matrix.has_row,
        counts=Counts.of(matrix.grid("cases")),
        seed_profile=profile,
        generation=np.tril(toeplitz(generation))[len(profile) :],
        priors=Priors(*map(float, prior)),
        guess=_guess(matrix, prior),
        reported_as=settings.effects.combination,
    )


def _guess(matrix: FeatureMatrix, prior: Priors) -> Point:
    """Infections that grow from the seed into a smoothed, earlier copy of the cases."""
    (days, regions), lag = matrix.shape, round(np.exp(prior.log_mean))
    log_seed, size = np.log(prior.seed_mean), np.zeros(matrix.shape)
    for region, cases in enumerate(matrix.grid("cases").T):
        seen = np.flatnonzero(np.isfinite(cases))
        smoothed = [np.log1p(cases[seen[abs(seen - day) <= 3]].mean()) for day in seen]
        known = seen >= lag
        size[:, region] = np.interp(
            np.arange(days),
            np.r_[-1, seen[known] - lag],
            np.r_[log_seed, np.array(smoothed)[known]],
        )
    return Point(
        shared={
            "fall": np.full(len(matrix.features), 0.05),
            "log_r0": np.log(2),
            "log_seed_mean": log_seed,
            "report_log_mean": np.float64(prior.log_mean),
            "log_report_log_sd": np.log(min(prior.log_sd, 1)),
        },
        local={
            "rate_offset": np.zeros(regions),
            "log_seed_ratio": np.zeros(regions),
            "log_infections": size * matrix.has_row,
        },
        scales={
            "log_rate_spread": np.log(0.2 * prior.rate_spread),
            "log_infection_noise": np.log(0.3 * prior.infection_noise),
            "log_report_noise": np.log(0.4 * prior.report_noise),
        },
        noise={},
    )
