"""The stochastic renewal model as its formulas read. `tuned` is tested against it."""

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from jax import Array
from numpyro.distributions import constraints

from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.banholzer.settings import (
    RATE_FREEDOM,
    RATE_SPREAD_FREEDOM,
    BanholzerSettings,
    Delays,
    Effects,
)
from modelling.inference.plain_parts import convolve, half_student_t, observe


def model(matrix: FeatureMatrix, settings: BanholzerSettings) -> None:
    transmission, (days, regions) = settings.transmission, matrix.shape
    sample = numpyro.sample

    theta = _effects(settings.effects, len(matrix.features))
    log_r0 = sample("log_r0", dist.StudentT(RATE_FREEDOM, 0, transmission.rate_scale))
    spread = sample("rate_spread", half_student_t(RATE_SPREAD_FREEDOM, transmission.spread_scale))
    offset = sample("rate_offset", dist.Normal(0, spread).expand([regions]))
    r = jnp.exp(log_r0 + offset) * jnp.prod(1 - theta * matrix.feature_grid(), axis=-1)

    seed_mean = sample("seed_mean", dist.Exponential(1 / settings.seeding.mean))
    seed = sample("seed", dist.Exponential(1 / seed_mean).expand([regions]))
    rows = matrix.has_row
    latent = sample("infections", dist.ImproperUniform(constraints.positive, (), (rows.sum(),)))
    history = jnp.concatenate(
        [jnp.outer(settings.seeding.profile(), seed), jnp.zeros(rows.shape).at[rows].set(latent)]
    )

    pool = convolve(history, settings.delays.generation_weights(len(history)))[-days:]
    expected = (pool * r)[rows]
    infection_dispersion = (
        sample("infection_noise", dist.HalfNormal(transmission.noise_scale)) ** -2
    )
    # Not renormalised for the bound at zero: a truncated normal would be another model.
    process = dist.Normal(expected, jnp.sqrt(expected + expected**2 / infection_dispersion))
    numpyro.factor("renewal", process.log_prob(latent).sum())

    cases = convolve(history, _report_weights(settings.delays, len(history)))[-days:]
    dispersion = sample("report_noise", dist.HalfNormal(settings.observation.noise_scale)) ** -2
    observe("cases", matrix.grid("cases"), cases, dispersion)


def _effects(prior: Effects, count: int) -> Array:
    theta = numpyro.sample("theta", dist.ImproperUniform(constraints.less_than(1), (), (count,)))
    below = np.log(prior.negative_weight) + dist.Normal(0, prior.negative_sd).log_prob(theta)
    numpyro.factor(
        "theta_prior", jnp.where(theta < 0, below, np.log1p(-prior.negative_weight)).sum()
    )
    return theta


def _report_weights(delays: Delays, lags: int) -> Array:
    centre = dist.Normal(delays.report_log_mean, delays.report_log_mean_uncertainty)
    shape = delays.report_log_sd_shape
    delay = dist.LogNormal(
        numpyro.sample("report_log_mean", centre),
        numpyro.sample("report_log_sd", dist.Gamma(shape, shape / delays.report_log_sd)),
    )
    return jnp.diff(delay.cdf(np.arange(lags) + 0.5), prepend=0)
