"""The second-wave model against its authors' figures, and its two versions against each other."""

import json
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpyro.infer.util import log_density

from curation.loaders.catalogue import read_published
from modelling.inference.errors import FitError
from modelling.inference.fitting import fit
from modelling.inference.job import FitJob
from modelling.inference.layout import Layout
from modelling.inference.matrix import STREAMS
from modelling.inference.models.sharma import plain, tuned
from modelling.inference.posterior import Point
from modelling.recipes.catalogue import recipe_for
from modelling.recipes.engine import build_matrix
from tests.modelling.inference.small_study import SHARMA, TRUE_EFFECTS, simulated, timelines

DEFAULTS = SHARMA.Settings()


@pytest.fixture(scope="module")
def second_wave(reference_data):
    snapshot = read_published("sharma", reference_data / "data").snapshot()
    return build_matrix(snapshot, recipe_for(snapshot))


@pytest.fixture(scope="module")
def reference(reference_data):
    return json.loads((reference_data / "reference" / "second-wave-density.json").read_text())


@pytest.fixture(scope="module")
def at_reference(second_wave, reference):
    """The authors' delay weights, the tuned model with those, and their point."""
    assert list(second_wave.regions) == reference["regions"]
    assert list(second_wave.features) == reference["features"]
    weights = {name: np.array(values) for name, values in reference["delays"].items()}
    values = {name: np.array(value) for name, value in reference["parameters"].items()}
    bend = np.log(values["r0"] / 0.1) / tuned.R0_BEND
    point = Point(
        shared={"beta": values["beta"]},
        local={
            "log_r0": np.log(0.1) + tuned.R0_BEND * np.log(np.expm1(bend)),
            "log_seed": np.log(values["seed"]),
            "logit_fatality": np.log((values["fatality"] - 0.001) / (1 - values["fatality"])),
            "walk_steps": values["walk_steps"].T,
        },
        scales={
            f"log_{name}": np.log(values[name])
            for name in ("walk_sd", "dispersion_cases", "dispersion_deaths")
        },
        noise={"infections": values["infection_noise"].T / 5},
    )
    return weights, tuned.build(second_wave, DEFAULTS, weights), point


def plain_values(model, point):
    values = model.parameters(point)
    values["standard_steps"] = point.local["walk_steps"] / values["walk_sd"]
    return values | {"standard_noise": point.noise.get("infections")}


def plain_density(plain_model, model, point):
    """The plain density over the tuned parameters, with a Jacobian found by differentiating."""
    density, _ = log_density(plain_model, (), {}, plain_values(model, point))
    # Each natural parameter depends on one unconstrained one.
    _, slopes = jax.jvp(model.parameters, (point,), (jax.tree.map(jnp.ones_like, point),))
    non_centring = point.local["walk_steps"].size * point.scales["log_walk_sd"]
    return density + sum(jnp.log(slope).sum() for slope in slopes.values()) - non_centring


def assert_versions_agree(plain_model, model, point):
    layout, random = Layout.of(point), np.random.default_rng(0)
    centre = layout.flatten({name: value for block in point for name, value in block.items()})
    vectors = centre + random.normal(0, 0.01, (2, layout.size))

    def evaluate(density):
        of_vector = jax.jit(jax.value_and_grad(lambda x: density(layout.point(*layout.split(x)))))
        with jax.enable_x64(True):
            (first, gradient), (second, _) = jax.device_get([of_vector(x) for x in vectors])
        return second - first, gradient

    change, gradient = evaluate(model.log_density)
    plain_change, plain_gradient = evaluate(partial(plain_density, plain_model, model))
    assert change == pytest.approx(plain_change, rel=1e-4)
    np.testing.assert_allclose(gradient, plain_gradient, rtol=1e-4, atol=1e-3)


def test_delays_by_quadrature_match_the_authors_simulation(reference):
    for name, weights in DEFAULTS.delays.weights().items():
        np.testing.assert_allclose(weights, reference["delays"][name], atol=3e-4)


@pytest.mark.parametrize("double_precision", [True, False])
def test_the_tuned_model_gives_the_reference_likelihoods(at_reference, reference, double_precision):
    _, model, point = at_reference
    with jax.enable_x64(double_precision):
        found = jax.device_get(jax.jit(tuned.SecondWave.log_likelihoods)(model, point))
    for stream in STREAMS:
        total = float(found[stream]) + model.streams[stream].counts.constant
        assert total == pytest.approx(reference["expected"][f"log_likelihood_{stream}"], rel=1e-6)


def test_the_plain_model_gives_the_reference_likelihoods(second_wave, at_reference, reference):
    weights, model, point = at_reference

    @jax.jit
    def figures(point):
        values = plain_values(model, point)
        _, sites = log_density(plain.model, (second_wave, DEFAULTS, weights), {}, values)
        names = {"log_prior_beta": "beta"} | {f"log_likelihood_{name}": name for name in STREAMS}
        return {
            figure: sites[name]["fn"].log_prob(sites[name]["value"]).sum()
            for figure, name in names.items()
        }

    with jax.enable_x64(True):
        for name, value in jax.device_get(figures(point)).items():
            assert value == pytest.approx(reference["expected"][name], rel=1e-6)


@pytest.mark.slow
def test_gradients_agree_on_the_real_study(second_wave, at_reference):
    weights, model, point = at_reference
    assert_versions_agree(partial(plain.model, second_wave, DEFAULTS, weights), model, point)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {
            "effects": {"family": "half_normal", "scale": 0.15},
            "observation": {"streams": "deaths", "fatality_maximum": 0.5, "dispersion_scale": 9},
            "infections": {"noise": 0, "seeding_days": 11, "seeding_scale": 2},
            "r0": {"mean": 1.7, "sd": 0.1, "minimum": 0.9},
        },
        {
            "effects": {"family": "normal", "scale": 0.15},
            "observation.streams": "cases",
            "walk": {"period": 11, "scale": 0.05},
            "delays": {"generation_mean": 6.3, "onset_to_case_mean": 2.3},
        },
    ],
)
def test_gradients_agree_under_other_settings_and_multipliers(changes):
    rising = np.tile(np.linspace(0.5, 2, 40), 3)
    matrix = simulated(regions=3, days=40, ascertainment=rising, fatality=1 / rising)
    settings = DEFAULTS.changed(changes)
    model = tuned.build(matrix, settings)
    assert_versions_agree(partial(plain.model, matrix, settings), model, model.start())


def test_other_priors_delays_and_counts_share_compiled_code():
    def signature(matrix, settings):
        leaves, structure = jax.tree.flatten(tuned.build(matrix, settings))
        return structure, [jax.typeof(leaf) for leaf in leaves]

    changes = {"r0.mean": 2, "infections.noise": 3, "delays.onset_to_death_mean": 22.6}
    assert signature(simulated(), DEFAULTS) == signature(
        simulated(cases=7, curfew=0), DEFAULTS.changed(changes)
    )


def test_a_simulation_depends_on_its_seed_alone():
    first, again, other = (
        SHARMA.simulate(timelines(), TRUE_EFFECTS, DEFAULTS, seed).table for seed in (1, 1, 2)
    )
    assert first.equals(again)
    assert not first.equals(other)


@pytest.mark.parametrize("effects", [{"bars": 10}, {"curfew": 100}])
def test_impossible_true_effects_are_refused(effects):
    with pytest.raises(FitError, match=r"no feature called bars|less than 100%"):
        SHARMA.simulate(timelines(), effects, DEFAULTS, 0)


def assert_reproduces_the_paper(summary):
    assert len(SHARMA.published) == 11
    for name, (median, lower, upper) in SHARMA.published.items():
        effect = summary.effect(name)
        assert effect.median == pytest.approx(median, abs=2), name
        assert (effect.lower, effect.upper) == pytest.approx((lower, upper), abs=3), name


@pytest.mark.slow
def test_a_shortened_fit_reproduces_the_paper(second_wave):
    sampler = SHARMA.sampler.changed({"chains": 2, "warmup": 100, "draws": 300})
    assert_reproduces_the_paper(fit(FitJob("sharma", DEFAULTS, sampler, second_wave)).summary)


@pytest.mark.full
def test_the_default_fit_converges_and_reproduces_the_paper(second_wave):
    summary = fit(FitJob("sharma", DEFAULTS, SHARMA.sampler, second_wave)).summary
    assert_reproduces_the_paper(summary)
    assert summary.diagnostics.divergences == 0
    assert max(effect.rhat for effect in summary.effects) <= 1.01
    assert min(effect.ess for effect in summary.effects) >= 400
    (walk,) = (found for found in summary.diagnostics.parameters if found.name == "walk_sd")
    assert walk.max_rhat <= 1.02
    assert walk.min_ess >= 200
