"""Small studies, and the checks that every model must pass."""

from functools import cache
from unittest.mock import patch

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
from jax.flatten_util import ravel_pytree
from jax.scipy.special import gammaln
from numpyro.infer.util import log_density

from curation.loaders.catalogue import read_published
from modelling.fits.execution import compilation_cache
from modelling.inference.fitting import fit
from modelling.inference.job import FitJob
from modelling.inference.matrix import FeatureMatrix
from modelling.recipes.catalogue import recipe_for
from modelling.recipes.engine import build_matrix

TRUE_EFFECTS = {"closure": 40, "curfew": 20, "placebo": 0}


def timelines(regions, days, *, unobserved=0, seed=0):
    """Each NPI starts on a random day in the middle of the window. Counts are all 1 or blank."""
    random, day = np.random.default_rng(seed), np.arange(days)
    counts = np.where(day < unobserved, np.nan, 1)
    tables = [
        pd.DataFrame(
            {
                "region": f"R{region}",
                "date": pd.date_range("2020-02-01", periods=days).strftime("%Y-%m-%d"),
                "cases": counts,
                "deaths": counts,
                **{n: 1.0 * (day >= random.uniform(0.3, 0.7) * days) for n in TRUE_EFFECTS},
            }
        )
        for region in range(regions)
    ]
    table = pd.concat(tables, ignore_index=True)
    return FeatureMatrix(table, tuple(TRUE_EFFECTS), {"both": ("closure", "curfew")})


def changed(matrix, **columns):
    return matrix.with_table(matrix.table.assign(**columns))


@cache
def published_matrix(reference_data, study, recipe=None):
    snapshot = read_published(study, reference_data / "data").snapshot()
    return build_matrix(snapshot, recipe_for(snapshot, recipe or study))


def fitted(info, matrix, settings=None, **sampler):
    job = FitJob(
        info.name,
        settings or info.Settings(),
        info.sampler.changed(sampler),
        matrix,
        cache=compilation_cache(),
    )
    return fit(job)


def assert_recovered(result, truth, widest):
    """Each true effect lies among the central 99.5% of draws, whose 95% interval is informative."""
    for name, value in truth.items():
        effect = result.summary.effect(name)
        assert 0.0025 < np.mean(result.draws[name] < value) < 0.9975, effect
        assert effect.upper - effect.lower < widest, effect


def assert_published(summary, info, within):
    obtained = {name: getattr(summary.effect(name), info.point_estimate) for name in info.published}
    published = {name: figure.value for name, figure in info.published.items()}
    assert obtained == pytest.approx(published, abs=within)


def exact_log_beta(a, b):
    return gammaln(a) + gammaln(b) - gammaln(a + b)


# JAX's log-beta, which NumPyro's negative binomial calls, is 1e-6 out for each count near 10.
@patch("numpyro.distributions.conjugate.betaln", exact_log_beta)
def assert_same_density(tuned, plain, sites_of, spread=0.05):
    """The tuned density is the plain one times the Jacobian of `sites_of`, up to a constant.

    `sites_of` maps a tuned point to the plain model's sample sites. The Jacobian is found by
    differentiation, so the tuned model's own account of it is checked too. So is its gradient.
    """
    with jax.enable_x64():
        tuned = jax.device_put(tuned)
        start, unravel = ravel_pytree(jax.device_put(tuned.start()))

        def free_sites(vector):
            # A simplex has one value more than it has degrees of freedom.
            sites = sites_of(tuned, unravel(vector))
            return ravel_pytree({k: v[1:] if k == "shares" else v for k, v in sites.items()})[0]

        def tuned_density(vector):
            return tuned.log_density(unravel(vector))

        @jax.jit
        def evaluate(vector):
            plain_density, _ = log_density(plain, (), {}, sites_of(tuned, unravel(vector)))
            value, gradient = jax.value_and_grad(tuned_density)(vector)
            return value, gradient, plain_density, jax.jacfwd(free_sites)(vector)

        # Coordinates that only pad an array stand for no site, and are left where they are.
        used = np.asarray(evaluate(start + 0.01)[3]).any(axis=0)

        def both(vector):
            value, gradient, plain_density, jacobian = jax.device_get(evaluate(jnp.asarray(vector)))
            return value, gradient, plain_density + np.linalg.slogdet(jacobian[:, used])[1]

        *moves, nudge = np.random.default_rng(0).normal(size=(4, len(start))) * used
        points = np.asarray(start) + spread * np.array(moves)
        values, gradients, plain_values = zip(*map(both, points), strict=True)
        assert np.ptp(values) > 0.01
        np.testing.assert_allclose(np.diff(values), np.diff(plain_values), rtol=1e-8, atol=1e-6)
        ahead, behind = (both(points[0] + step * nudge)[2] for step in (1e-6, -1e-6))
        assert gradients[0] @ nudge == pytest.approx((ahead - behind) / 2e-6, rel=1e-4)
