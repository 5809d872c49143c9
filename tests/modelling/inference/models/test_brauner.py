from functools import partial

import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats
from scipy.integrate import cumulative_trapezoid

from modelling.inference.errors import FitError
from modelling.inference.models.brauner import plain, tables
from modelling.inference.models.brauner.info import BRAUNER
from modelling.inference.models.brauner.noise import noisy_days
from modelling.inference.models.brauner.settings import BraunerSettings
from tests.modelling.inference.models.support import (
    TRUE_EFFECTS,
    assert_published,
    assert_recovered,
    assert_same_density,
    changed,
    fitted,
    published_matrix,
    timelines,
)

DEFAULTS = BraunerSettings()
VARIANTS = ("fixed_effects", "noise_on_r", "renewal", "additive")
FAMILIES = ("normal", "half_normal", "shifted_gamma")


def plain_sites(noisy, tuned, point):
    values = tuned.parameters(point)
    epidemics, scale = tuned.epidemics(point, values), values.get("noise_scale", tuned.priors.noise)
    noise = epidemics.noise / scale
    if tuned.priors.variant != "renewal":
        noise = jnp.tensordot(jnp.hstack(tuned.waves), jnp.vstack([noise, point.noise["rough"]]), 1)
    sites = values | {"log_initial": epidemics.log_initial, "noise": noise[np.array(noisy)]}
    sites |= {name: x for name, x in point.local.items() if name.endswith("_offset")}
    del sites["r0"]
    if tuned.priors.variant == "additive":
        shares = sites.pop("alpha")
        sites["shares"] = jnp.append(1 - shares.sum(), shares)
    return sites


def slow(**changes):
    return pytest.param(changes, marks=pytest.mark.slow, id=str(changes))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        *(slow(structure={"variant": variant}) for variant in VARIANTS),
        *(slow(effects={"family": f}, observation={"streams": "deaths"}) for f in FAMILIES),
    ],
)
def test_the_tuned_density_is_the_plain_one(changes):
    settings = DEFAULTS.changed(changes)
    matrix = changed(timelines(2, 36, unobserved=12), fatality=np.linspace(1, 2, 72))
    matrix = BRAUNER.simulate(matrix, {"closure": 40}, settings, 0)
    assert_same_density(
        BRAUNER.build(matrix, settings),
        partial(plain.model, matrix, settings),
        partial(plain_sites, noisy_days(matrix, settings)),
    )


def test_growth_noise_covers_the_papers_ninety_days(reference_data):
    assert noisy_days(published_matrix(reference_data, "brauner"), DEFAULTS) == range(30, 120)


def test_growth_noise_starts_sooner_where_counts_do():
    assert noisy_days(timelines(2, 60, unobserved=8), DEFAULTS) == range(7, 50)


def test_delays_are_negative_binomials_cut_short_and_rescaled():
    chances = stats.nbinom(14.26238, 14.26238 / (14.26238 + 21.81965)).pmf(range(48))
    assert DEFAULTS.delays.central_weights("deaths") == pytest.approx(chances / chances.sum())
    assert len(DEFAULTS.delays.central_weights("cases")) == 32


def test_the_renewal_weights_sit_one_day_late_unless_told_otherwise():
    late = DEFAULTS.renewal_weights()
    punctual = DEFAULTS.changed({"structure.generation_one_day_late": False}).renewal_weights()
    first_day = stats.gamma((5.06 / 2.11) ** 2, scale=2.11**2 / 5.06).cdf(1.5)
    assert late[:3] == pytest.approx([0, 0, first_day])
    assert [w @ np.arange(29) for w in (late, punctual)] == pytest.approx([6.06, 5.06], abs=0.01)


def test_the_effect_prior_is_four_fifths_positive():
    curve = BRAUNER.priors(DEFAULTS)[0]
    below = cumulative_trapezoid(curve.density, curve.x, initial=0)
    assert np.interp(0, curve.x, below) == pytest.approx(0.2, abs=0.002)


def test_prediction_intervals_add_the_spread_between_regions():
    tuned = BRAUNER.build(timelines(2, 40), DEFAULTS)
    draws = {"alpha": np.full((1, 20_000, 3), 0.3), "effect_spread": np.array([0, 0.1, 0.2])}
    fall = -np.log1p(-tuned.reported_effects(draws, np.random.default_rng(0))[0] / 100)
    assert fall.mean(axis=0) == pytest.approx(0.3, abs=0.01)
    assert fall.std(axis=0) == pytest.approx([0, 0.1, 0.2], abs=0.005)
    assert tuned.effects(draws) == pytest.approx(25.918, abs=0.001)


def test_a_package_gives_the_resulting_r_and_the_largest_r0_it_controls():
    table = tables.packages(np.array([[50.0, 50, 20]]), timelines(1, 5), "multiplicative", 3.28)
    assert {row[0]: (row[1], row[4]) for row in table.rows} == {
        "all": (0.66, 5.0),
        "both": (0.82, 4.0),
    }


def test_a_study_without_deaths_is_fitted_to_its_cases():
    matrix = changed(timelines(2, 40), deaths=np.nan)
    assert BRAUNER.problems(matrix, DEFAULTS) == []
    assert matrix.counted(DEFAULTS.observation.chosen) == ("cases",)


@pytest.mark.parametrize(
    ("matrix", "changes", "words"),
    [
        (timelines(2, 11), {}, "no room for growth noise"),
        (changed(timelines(2, 40), deaths=np.nan), {"observation.streams": "deaths"}, "deaths"),
        (changed(timelines(2, 40), curfew=3), {"structure.variant": "additive"}, "curfew must lie"),
    ],
)
def test_what_the_data_lack_is_named(matrix, changes, words):
    (problem,) = BRAUNER.problems(matrix, DEFAULTS.changed(changes))
    assert words in problem


def test_a_delay_longer_than_its_last_lag_is_refused():
    with pytest.raises(FitError, match="longest delay of cases"):
        DEFAULTS.changed({"delays.case_mean": 40})


def test_additive_effects_cannot_remove_more_than_everything():
    settings = DEFAULTS.changed({"structure.variant": "additive"})
    with pytest.raises(FitError, match="sum to under 100%"):
        BRAUNER.simulate(timelines(2, 40), {"closure": 60, "curfew": 60}, settings, 0)


@pytest.mark.slow
def test_known_effects_are_recovered_and_a_region_may_lack_a_stream():
    matrix = BRAUNER.simulate(timelines(12, 80, unobserved=20), TRUE_EFFECTS, DEFAULTS, 0)
    matrix = changed(matrix, deaths=matrix.table["deaths"].where(matrix.table["region"] != "R0"))
    result = fitted(BRAUNER, matrix, chains=2, warmup=100, draws=200)
    assert_recovered(result, TRUE_EFFECTS, widest=50)
    assert set(result.curves.query("region == 'R0'")["quantity"]) == {"r", "infections", "cases"}


@pytest.mark.slow
def test_a_short_fit_is_near_the_published_effects(reference_data):
    matrix = published_matrix(reference_data, "brauner")
    summary = fitted(BRAUNER, matrix, chains=2, warmup=80, draws=120).summary
    assert_published(summary, BRAUNER, within=5)
