"""The event model as its formulas read. `tuned` is tested against it."""

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from jax import Array, lax

from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.later_period.events import events_of
from modelling.inference.models.later_period.settings import LaterPeriodSettings
from modelling.inference.plain_parts import convolve, observe


def model(matrix: FeatureMatrix, settings: LaterPeriodSettings) -> None:
    (days, regions), events, walk = matrix.shape, events_of(matrix), settings.walk
    weights, sample = settings.delays.weights(), numpyro.sample

    in_force = np.zeros((days, regions, len(events)))
    for place, event in enumerate(events):
        in_force[event.day :, event.region, place] = 1
    delta = sample("delta", dist.Normal(0, settings.events.scale).expand([len(events)]))

    scale = sample("walk_scale", dist.HalfNormal(walk.scale))
    steps = sample("walk_steps", dist.Normal(0, scale).expand([walk.step_count(days)]))
    level = jnp.pad(steps.cumsum(), (1, 0))[walk.steps_taken(days), None]
    prior = dist.TruncatedNormal(settings.r0.mean, settings.r0.sd, low=settings.r0.minimum)
    r = sample("r0", prior.expand([regions])) * jnp.exp(level - in_force @ delta)

    seed = sample("seed", dist.LogNormal(0, settings.infections.seeding_scale).expand([regions]))
    seeds = jnp.tile(seed, (settings.infections.seeding_days, 1))
    generation = weights["generation"][1:]

    def renew(latest_first: Array, today: Array) -> tuple[Array, Array]:
        new = today * (generation @ latest_first)
        return jnp.vstack([new, latest_first[:-1]]), new

    before = jnp.pad(seeds, [(0, len(generation)), (0, 0)])[: len(generation)]
    infections = jnp.vstack([seeds, lax.scan(renew, before, r)[1]])

    prior = dist.HalfNormal(settings.observation.dispersion_scale)
    dispersion = sample("dispersion", prior.expand([len(matrix.countries)]))
    expected = convolve(infections, weights["cases"])[-days:]
    observe("cases", matrix.grid("cases"), expected, dispersion[matrix.country_index])
