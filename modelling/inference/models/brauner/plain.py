"""The hierarchical model as its formulas read. `tuned` is tested against it."""

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from jax import Array, lax

from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.brauner.noise import noisy_days
from modelling.inference.models.brauner.settings import SCALE_FREEDOM, BraunerSettings, Effects
from modelling.inference.plain_parts import convolve, half_student_t, observe


def model(matrix: FeatureMatrix, settings: BraunerSettings) -> None:
    structure = settings.structure
    streams, noisy = matrix.counted(settings.observation.chosen), noisy_days(matrix, settings)
    days, regions = matrix.shape

    r = _reproduction_numbers(matrix.feature_grid(), settings)[:, None, :]
    initial = dist.Normal(0, settings.observation.initial_size_scale)
    log_initial = numpyro.sample("log_initial", initial.expand([len(streams), regions]))

    unit_noise = dist.Normal().expand([len(noisy), len(streams), regions])
    noise = _noise_scale(settings) * numpyro.sample("noise", unit_noise)
    noise = jnp.pad(noise, [(noisy.start, days - noisy.stop), (0, 0), (0, 0)])
    if structure.noise_is_on_r:
        r, noise = r * jnp.exp(noise), 0

    if structure.variant == "renewal":
        infections = _renewal(r, jnp.exp(log_initial), settings)
    else:
        mean, sd = _delay_parameters("generation", settings)
        growth = mean / sd**2 * (r ** (sd**2 / mean**2) - 1)
        infections = jnp.exp(log_initial + jnp.cumsum(growth + noise, axis=0))

    dispersions = dist.HalfNormal(settings.observation.dispersion_scale).expand([len(streams)])
    dispersion = numpyro.sample("dispersion", dispersions)
    for k, stream in enumerate(streams):
        lags = np.arange(settings.delays.last_lag(stream) + 1)
        delay = dist.NegativeBinomial2(*_delay_parameters(stream, settings))
        weights = jnp.exp(delay.log_prob(lags))
        expected = convolve(infections[:, k] * matrix.multiplier(stream), weights / weights.sum())
        observe(stream, matrix.grid(stream), expected, dispersion[k])


def _reproduction_numbers(features: np.ndarray, settings: BraunerSettings) -> Array:
    _, regions, count = features.shape
    spread = numpyro.sample("r0_spread", dist.HalfNormal(settings.r0.spread_scale))
    r0 = settings.r0.mean + spread * numpyro.sample("r0_offset", dist.Normal().expand([regions]))

    if settings.structure.variant == "additive":
        concentration = jnp.full(count + 1, settings.structure.concentration)
        shares = numpyro.sample("shares", dist.Dirichlet(concentration))
        return r0 * (shares[0] + (1 - features) @ shares[1:])

    alpha = numpyro.sample("alpha", _effect_prior(settings.effects, count).expand([count]))
    if settings.structure.variant == "hierarchical":
        spreads = half_student_t(SCALE_FREEDOM, settings.effects.spread_scale).expand([count])
        offsets = numpyro.sample("effect_offset", dist.Normal().expand([count, regions]))
        alpha = alpha + numpyro.sample("effect_spread", spreads) * offsets.T
    return r0 * jnp.exp(-(alpha * features).sum(axis=-1))


def _effect_prior(prior: Effects, count: int) -> dist.Distribution:
    if prior.family == "asymmetric_laplace":
        return dist.AsymmetricLaplace(0, prior.scale, prior.asymmetry)
    if prior.family == "shifted_gamma":
        shape, shift = prior.gamma_shape_and_shift(count)
        less_shift = dist.transforms.AffineTransform(-shift, 1, dist.constraints.positive)
        return dist.TransformedDistribution(dist.Gamma(shape, 1), less_shift)
    return dist.Normal(0, prior.scale) if prior.family == "normal" else dist.HalfNormal(prior.scale)


def _noise_scale(settings: BraunerSettings) -> Array | float:
    if settings.structure.variant != "hierarchical":
        return settings.noise_scale
    return numpyro.sample("noise_scale", half_student_t(SCALE_FREEDOM, settings.noise_scale))


def _delay_parameters(delay: str, settings: BraunerSettings) -> Array:
    centres, sds = settings.delays.priors(delay).T
    return numpyro.sample(f"{delay}_delay", dist.TruncatedNormal(centres, sds, low=0))


def _renewal(r: Array, initial: Array, settings: BraunerSettings) -> Array:
    weights = settings.renewal_weights()[1:]
    seeded = np.arange(len(weights)) < settings.structure.seeding_days

    def step(latest_first: Array, today: Array) -> tuple[Array, Array]:
        new = today * jnp.tensordot(weights, latest_first, axes=1)
        return jnp.concatenate([new[None], latest_first[:-1]]), new

    return lax.scan(step, initial * seeded[:, None, None], r)[1]
