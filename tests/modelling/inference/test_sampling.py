import jax
import numpy as np
import pytest

from modelling.inference.chains import Tuning
from modelling.inference.coordinates import Coordinates, common_factor
from modelling.inference.devices import Placement, find_device
from modelling.inference.layout import Layout
from modelling.inference.sampling import sample
from modelling.inference.settings import SamplerSettings
from modelling.inference.warm_start import WarmStart
from modelling.inference.warmup import find_start
from tests.modelling.inference.small_study import Funnel

FUNNEL = Funnel.example()
LAYOUT = Layout.of(FUNNEL.start())


def placed(*, vectorised=False):
    return Placement(find_device("cpu"), vectorised, double_precision=True)


def test_coordinates_are_invertible_and_carry_their_jacobian():
    positions = np.random.default_rng(0).normal(size=(2, LAYOUT.size))
    with placed().active():
        start = find_start(FUNNEL, LAYOUT, None)
        factor = common_factor(start.precision)
        coordinates = Coordinates.around(start.centre, start.precision, factor, LAYOUT, FUNNEL)

        def flat(position):
            common, local, noise, log_jacobian = coordinates.parts(position, LAYOUT)
            vector = jax.numpy.concatenate([common, local.T.ravel(), noise])
            return vector, (vector, log_jacobian)

        jacobians, (vectors, claimed) = jax.device_get(
            jax.jit(jax.vmap(jax.jacfwd(flat, has_aux=True)))(positions)
        )
    assert np.diff(np.linalg.slogdet(jacobians).logabsdet) == pytest.approx(np.diff(claimed))
    np.testing.assert_allclose(coordinates.position(vectors[0], LAYOUT), positions[0])


@pytest.mark.slow
@pytest.mark.parametrize("vectorised", [False, True])
def test_draws_match_a_posterior_integrated_on_a_grid(vectorised):
    settings = SamplerSettings(draws=4000, target_acceptance=0.95)
    samples = sample(FUNNEL, LAYOUT, settings, placed(vectorised=vectorised))
    assert not samples.stats["diverging"].any()
    for name, (mean, sd) in FUNNEL.moments().items():
        draws = samples.parameters[name]
        assert (draws.mean(), draws.std()) == pytest.approx((mean, sd), abs=0.05 * sd)


@pytest.mark.parametrize("step_size", [0.04, 0.06, 0.12, 0.2])
def test_three_strides_reach_the_turn_even_with_small_steps(step_size):
    assert np.pi < 3 * Tuning.of(step_size, 8).stride * step_size < 1.5 * np.pi


@pytest.mark.parametrize("step_size", [0.001, 0.2, 0.4, 3])
@pytest.mark.parametrize("tree_depth", [1, 4, 8])
def test_strides_keep_within_the_tree_depth(step_size, tree_depth):
    tuning = Tuning.of(step_size, tree_depth)
    assert 2 ** (tree_depth - 2) < tuning.stride * (2**tuning.depth - 1) < 2**tree_depth


def test_products_have_full_precision_only_while_a_fit_runs():
    with placed().active():
        program = jax.jit(lambda x: x @ x).lower(np.eye(2)).as_text()
    assert "HIGHEST" in program
    assert "f64" in program
    assert jax.config.jax_default_matmul_precision is None


@pytest.mark.parametrize("content", [None, b"", b"PK\x03\x04 cut short", b"<html>"])
def test_a_missing_or_damaged_warm_start_is_no_obstacle(tmp_path, content):
    if content is not None:
        (tmp_path / "base.npz").write_bytes(content)
    assert WarmStart.read(tmp_path / "base.npz", "any") is None
