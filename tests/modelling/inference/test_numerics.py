import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

from modelling.inference import simulating
from modelling.inference.delays import after_gamma, daily_weights, gamma_distribution
from modelling.inference.kinks import bend, unbend
from modelling.inference.observation import Counts
from modelling.inference.renewal import delay, renew

GROUPS = np.array([0, 1, 1])


def test_lag_one_takes_lag_zeros_share():
    np.testing.assert_allclose(daily_weights(lambda x: x / 10, 3), np.array([0, 1.5, 1, 1]) / 3.5)


def test_two_gammas_of_one_rate_add_up_to_a_gamma():
    days = np.arange(30.0)
    total = after_gamma(4, 2, gamma_distribution(9, 3))
    np.testing.assert_allclose(total(days), stats.gamma.cdf(days, 13), atol=1e-4)


def test_a_delay_spreads_a_day_over_later_days():
    delayed = jax.jit(delay)(np.array([[8.0], [0], [4]]), np.array([0.5, 0.25, 0.125, 0.125]))
    np.testing.assert_array_equal(delayed[:, 0], [4, 2, 3])


def test_renewal_with_two_equal_lags_is_fibonacci():
    infections = jax.jit(renew)(np.full((5, 1), 2.0), np.ones((3, 1)), np.array([0, 0.5, 0.5]))
    np.testing.assert_array_equal(infections[:, 0], [2, 3, 5, 8, 13])


def test_runaway_infections_stay_finite():
    infections = jax.jit(renew)(np.full((5, 1), 1e9), np.ones((3, 1)), np.array([0, 0.5, 0.5]))
    assert np.isfinite(infections).all()


def test_both_modes_of_the_renewals_derivative_match_finite_differences():
    random = np.random.default_rng(0)
    point, direction = random.uniform(0.5, 2, (2, 10, 2))
    generation, cotangent = np.array([0, 0.2, 0.5, 0.3]), random.normal(size=(8, 2))

    def numerical(x):
        return simulating.renewed(x[2:], x[:2], generation)[2:]

    @jax.jit
    def derivatives(point):
        _, linear = jax.linearize(lambda x: renew(x[2:], x[:2], generation), point)
        return linear(direction), *jax.linear_transpose(linear, point)(cotangent)

    expected = (numerical(point + 1e-6 * direction) - numerical(point - 1e-6 * direction)) / 2e-6
    with jax.enable_x64(True):
        forward, reverse = jax.device_get(derivatives(point))
    np.testing.assert_allclose(forward, expected, rtol=1e-7)
    assert np.vdot(reverse, direction) == pytest.approx(np.vdot(cotangent, expected))


@pytest.mark.parametrize(("double", "tolerance"), [(True, 1e-5), (False, 0.01)])
def test_the_likelihood_is_scipys_from_zero_to_millions(double, tolerance):
    random, dispersion = np.random.default_rng(0), np.array([0.4, 30])
    mean = np.exp(random.uniform(-3, 15, (200, 3)))
    truth = stats.nbinom(dispersion[GROUPS], dispersion[GROUPS] / (dispersion[GROUPS] + mean))
    values = np.where(random.random(mean.shape) < 0.2, np.nan, truth.rvs(random_state=random))
    counts = Counts.of(values, GROUPS)
    with jax.enable_x64(double):
        found = float(jax.jit(Counts.log_likelihood)(counts, mean, dispersion))
    assert found + counts.constant == pytest.approx(np.nansum(truth.logpmf(values)), abs=tolerance)


def test_a_masked_count_changes_neither_likelihood_nor_gradient():
    counts = Counts.of(np.array([[3, np.nan, 0.0]]), GROUPS)
    differentiate = jax.jit(jax.value_and_grad(Counts.log_likelihood, argnums=(1, 2)))
    arguments = jnp.array([[2.0, 0, 0]]), jnp.array([2.0, 5])
    found = jax.tree.leaves(differentiate(counts, *arguments))
    changed = differentiate(counts._replace(values=np.array([[3, 999, 0.0]])), *arguments)
    for before, after in zip(found, jax.tree.leaves(changed), strict=True):
        assert np.isfinite(before).all()
        np.testing.assert_array_equal(before, after)


def test_the_bend_is_invertible_and_cancels_a_kink():
    v, jump, step = np.linspace(-0.3, 0.3, 13), np.float64(75), 1e-7
    x, slope = bend(v, jump)
    np.testing.assert_allclose(unbend(x, jump), v, atol=1e-12)
    np.testing.assert_allclose((bend(v + step, jump)[0] - x) / step, slope, rtol=1e-5)
    np.testing.assert_array_equal(bend(v, 0 * jump)[0], v)

    x, slope = bend(np.array([-step, 0, step]), jump)
    left, right = np.diff(np.log(slope) - np.maximum(15 * x, -60 * x)) / step
    assert left == pytest.approx(right, abs=0.01)
