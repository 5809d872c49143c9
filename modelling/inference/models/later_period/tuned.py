"""The event model, arranged for speed. `plain` states the same model directly."""

from dataclasses import dataclass, field
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from modelling.inference import priors
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.later_period.events import events_of, events_passed
from modelling.inference.models.later_period.settings import LaterPeriodSettings
from modelling.inference.observation import Counts
from modelling.inference.posterior import Block, Draws, Point, Posterior, Term
from modelling.inference.renewal import delay, renew

R0_BEND = 0.25


class Priors(NamedTuple):
    step_sd: float
    r0_mean: float
    r0_sd: float
    r0_minimum: float
    walk_scale: float
    seeding_scale: float
    dispersion_scale: float


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class EventSteps(Posterior):
    """Every region has as many slots for steps as the busiest; spare ones keep their prior."""

    in_force: np.ndarray  # [slots, days, regions]
    event_slots: tuple[np.ndarray, np.ndarray]  # Each event's slot and region.
    walk_design: np.ndarray  # [days, steps]
    weights: dict[str, np.ndarray]
    counts: Counts
    priors: Priors
    seeding_days: int = field(metadata={"static": True})

    axes = {"delta": ("event",), "r0": ("region",), "seed": ("region",), "dispersion": ("country",)}

    def start(self) -> Point:
        slots, _, regions = self.in_force.shape
        counts = self.counts
        return Point(
            shared={"walk_steps": np.zeros(self.walk_design.shape[1])},
            local={
                "delta": np.zeros((slots, regions)),
                "log_r0": np.zeros(regions),
                "log_seed": np.log(counts.level),
            },
            scales={
                "log_walk_scale": np.log(self.priors.walk_scale / 2),
                "log_dispersion": np.full(
                    len(counts.membership), np.log(self.priors.dispersion_scale)
                ),
            },
            noise={},
        )

    def _log_r0(self, point: Point) -> tuple[Array, Array]:
        return priors.above(point.local["log_r0"], jnp.log(self.priors.r0_minimum), R0_BEND)

    def parameters(self, point: Point) -> Block:
        return {
            "delta": point.local["delta"][self.event_slots],
            "r0": jnp.exp(self._log_r0(point)[0]),
            "seed": jnp.exp(point.local["log_seed"]),
            "walk_steps": point.shared["walk_steps"],
            **{name.removeprefix("log_"): jnp.exp(x) for name, x in point.scales.items()},
        }

    def curves(self, point: Point) -> Block:
        values = self.parameters(point)
        fall = jnp.sum(point.local["delta"][:, None] * self.in_force, axis=0)
        r = values["r0"] * jnp.exp((self.walk_design @ values["walk_steps"])[:, None] - fall)
        seeds = jnp.tile(values["seed"], (self.seeding_days, 1))
        infections = renew(r, seeds, self.weights["generation"])
        cases = delay(jnp.concatenate([seeds, infections]), self.weights["cases"])
        return {
            "r": r,
            "infections": infections,
            "cases": cases[self.seeding_days :],
            "cases_dispersion": self.counts.by_region(values["dispersion"]),
        }

    def log_density(self, point: Point) -> Array:
        prior, values, (shared, local, scales, _) = self.priors, self.parameters(point), point
        log_r0, bend = self._log_r0(point)
        return (
            priors.normal(local["delta"], 0, prior.step_sd)
            + priors.normal(values["r0"], prior.r0_mean, prior.r0_sd)
            + (log_r0.sum() + bend)
            + priors.normal(local["log_seed"], 0, prior.seeding_scale)
            + priors.pooled_normal(shared["walk_steps"], scales["log_walk_scale"])
            + priors.log_half_normal(scales["log_walk_scale"], prior.walk_scale)
            + priors.log_half_normal(scales["log_dispersion"], prior.dispersion_scale)
            + self.counts.log_likelihood(self.curves(point)["cases"], values["dispersion"])
        )

    def terms(self, point: Point) -> list[Term]:
        return [self.counts.term(self.curves(point)["cases"], self.parameters(point)["dispersion"])]

    def precision(self, point: Point) -> Block:
        prior, values = self.priors, self.parameters(point)
        return {
            "delta": prior.step_sd**-2,
            "log_r0": 1 + (values["r0"] / prior.r0_sd) ** 2,
            "log_seed": prior.seeding_scale**-2,
            "walk_steps": values["walk_scale"] ** -2,
            "log_walk_scale": 1 + values["walk_steps"].size / 2,
            "log_dispersion": 1 + self.counts.membership @ self.counts.observed.sum(axis=0) / 3,
        }

    def effect_names(self, matrix: FeatureMatrix) -> tuple[str, ...]:
        return tuple(event.name for event in events_of(matrix))

    def effects(self, draws: Draws) -> np.ndarray:
        return -100 * np.expm1(-draws["delta"])


def build(matrix: FeatureMatrix, settings: LaterPeriodSettings) -> EventSteps:
    passed, walk, days = events_passed(matrix), settings.walk, matrix.shape[0]
    event_days, event_regions = np.array([(e.day, e.region) for e in events_of(matrix)]).T
    prior = Priors(
        settings.events.scale,
        settings.r0.mean,
        settings.r0.sd,
        settings.r0.minimum,
        walk.scale,
        settings.infections.seeding_scale,
        settings.observation.dispersion_scale,
    )
    return EventSteps(
        in_force=1.0 * np.less.outer(np.arange(passed.max()), passed),
        event_slots=(passed[event_days, event_regions] - 1, event_regions),
        walk_design=walk.design(days),
        weights=settings.delays.weights(),
        counts=Counts.of(matrix.grid("cases"), matrix.country_index),
        priors=Priors(*map(float, prior)),
        seeding_days=settings.infections.seeding_days,
    )
