"""The second-wave model as its formulas read. The tuned version is tested against this one."""

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from jax import Array

from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.sharma.settings import EffectPrior, SharmaSettings
from modelling.inference.plain_parts import convolve


def effect_prior(prior: EffectPrior) -> dist.Distribution:
    if prior.family == "normal":
        return dist.Normal(0, prior.scale)
    if prior.family == "half_normal":
        return dist.HalfNormal(prior.scale)
    return dist.AsymmetricLaplace(0, prior.scale, prior.asymmetry)


def model(
    matrix: FeatureMatrix, settings: SharmaSettings, weights: dict[str, np.ndarray] | None = None
) -> None:
    """A NumPyro model. `weights` replaces the delays' daily weights."""
    weights = weights or settings.delays.weights()
    days, regions = matrix.shape
    walk, observation = settings.walk, settings.observation

    def sample(name: str, prior: dist.Distribution, *shape: int) -> Array:
        return numpyro.sample(name, prior.expand(shape).to_event())

    beta = sample("beta", effect_prior(settings.effects), len(matrix.features))
    r0_prior = dist.TruncatedNormal(settings.r0.mean, settings.r0.sd, low=settings.r0.minimum)
    r0 = sample("r0", r0_prior, regions)
    walk_sd = sample("walk_sd", dist.HalfNormal(walk.scale))
    steps = walk_sd * sample("standard_steps", dist.Normal(), walk.step_count(days), regions)
    levels = jnp.concatenate([jnp.zeros((1, regions)), jnp.cumsum(steps, axis=0)])
    r = r0 * jnp.exp(levels[walk.steps_taken(days)] - matrix.feature_grid() @ beta)

    seed = sample("seed", dist.LogNormal(0, settings.infections.seeding_scale), regions)
    seeds = jnp.tile(seed, (settings.infections.seeding_days, 1))
    infections = _renewal(r, seeds, weights["generation"])
    if settings.infections.noise:
        noise = settings.infections.noise * sample("standard_noise", dist.Normal(), days, regions)
        infections = jax.nn.softplus(infections + noise)
    infections = jnp.concatenate([seeds, infections])

    for stream in matrix.counted(observation.chosen):
        reported = infections * matrix.multiplier(stream, settings.infections.seeding_days)
        if stream == "deaths":
            fatality = dist.Uniform(observation.fatality_minimum, observation.fatality_maximum)
            reported *= sample("fatality", fatality, regions)
        mean = numpyro.deterministic(f"mean_{stream}", convolve(reported, weights[stream])[-days:])
        dispersion = sample(
            f"dispersion_{stream}",
            dist.HalfNormal(observation.dispersion_scale),
            len(matrix.countries),
        )
        counts = matrix.grid(stream)
        likelihood = dist.NegativeBinomial2(mean, dispersion[matrix.country_index])
        numpyro.sample(stream, likelihood.mask(~np.isnan(counts)), obs=np.nan_to_num(counts))


def _renewal(r: Array, seeds: Array, generation: np.ndarray) -> Array:
    lags = len(generation) - 1

    def next_day(window: Array, r_today: Array) -> tuple[Array, Array]:
        today = r_today * (generation[:0:-1] @ window)
        return jnp.concatenate([window[1:], today[None]]), today

    window = jnp.concatenate([jnp.zeros((lags, seeds.shape[1])), seeds])[-lags:]
    return jax.lax.scan(next_day, window, r)[1]
