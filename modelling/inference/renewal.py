"""From reproduction numbers to infections, and from infections to reports."""

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

# A region with no counts can grow without bound. This keeps it finite in 32-bit floats.
MOST_INFECTIONS = 1e18


def delay_matrix(weights: ArrayLike, days: int) -> Array:
    """The [days, days] matrix with `weights[k]` on the kth diagonal below the main one."""
    weights = jnp.asarray(weights)[:days]
    # Rows one element longer than they are read back shift by one each, with no gather to reverse.
    row = jnp.pad(weights, (0, 2 * days + 1 - len(weights)))
    return jnp.tile(row, days)[: 2 * days * days].reshape(days, 2 * days)[:, :days].T


def delay(series: Array, weights: ArrayLike) -> Array:
    """Σ weights[k] · series[t − k] for each day t, counting nothing before the first."""
    return delay_matrix(weights, len(series)) @ series


def renew(r: Array, seeds: Array, generation: ArrayLike) -> Array:
    """The renewal equation, M[t] = r[t] · Σ generation[k] · M[t − k] over k ≥ 1.

    `r` and the result are [days, regions]. `seeds` are the infections on the days just before, as
    [seeding days, regions]. `generation` starts at lag 0, and is treated as a constant.
    """
    generation = lax.stop_gradient(jnp.asarray(generation, dtype=r.dtype))
    reached = min(len(generation) - 1, len(r))
    from_seeds = delay_matrix(generation, len(seeds) + reached)[len(seeds) :, : len(seeds)] @ seeds
    return _infections(r, jnp.pad(from_seeds, [(0, len(r) - reached), (0, 0)]), generation[1:])


def _recurse(r: Array, source: Array, weights: Array, *, backwards: bool = False) -> Array:
    """Solve x[t] = r[t] · (source[t] + Σ weights[k − 1] · x[t − k]), or with t + k backwards."""
    days, lags = len(r), len(weights)
    window_weights = weights if backwards else weights[::-1]

    def add_day(step: Array, x: Array) -> Array:
        day = days - 1 - step if backwards else step
        window = lax.dynamic_slice_in_dim(x, day + 1 if backwards else day, lags)
        today = r[day] * (source[day] + window_weights @ window)
        today = jnp.clip(today, -MOST_INFECTIONS, MOST_INFECTIONS)
        return lax.dynamic_update_index_in_dim(x, today, day if backwards else day + lags, 0)

    x = lax.fori_loop(0, days, add_day, jnp.zeros((days + lags, *r.shape[1:]), r.dtype))
    return x[:days] if backwards else x[lags:]


@jax.custom_jvp
def _infections(r: Array, source: Array, weights: Array) -> Array:
    return _recurse(r, source, weights)


@_infections.defjvp
def _infections_jvp(primals: tuple[Array, ...], tangents: tuple[Array, ...]) -> tuple[Array, Array]:
    """The equation is linear in infections, so its derivative solves the same system again.

    The transposed system is that recursion run backwards, which spares reverse mode from storing
    and replaying every day's window.
    """
    (r, source, weights), (r_change, source_change, _) = primals, tangents
    infections = _recurse(r, source, weights)
    change = lax.custom_linear_solve(
        lambda x: x / r - delay(x, jnp.pad(weights, (1, 0))),
        source_change + r_change / r * (infections / r),
        solve=lambda _, source: _recurse(r, source, weights),
        transpose_solve=lambda _, source: _recurse(r, source, weights, backwards=True),
    )
    return infections, change
