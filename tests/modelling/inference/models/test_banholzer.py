from functools import partial

import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

from modelling.inference.models.banholzer import plain, tables
from modelling.inference.models.banholzer.info import BANHOLZER
from modelling.inference.models.banholzer.settings import BanholzerSettings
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

DEFAULTS = BanholzerSettings()


def ragged(regions, days, unobserved):
    """The first region ends five days early, and the curfew covers half the people."""
    matrix = timelines(regions, days, unobserved=unobserved)
    table = matrix.table.drop(range(days - 5, days))
    return matrix.with_table(
        table.assign(curfew=table["curfew"] * np.where(table.index < days, 0.5, 1))
    )


def plain_sites(rows, tuned, point):
    sites = tuned.parameters(point) | {
        "log_r0": point.shared["log_r0"],
        "rate_offset": point.local["rate_offset"],
        "infections": jnp.exp(point.local["log_infections"])[rows],
    }
    del sites["r0"]
    return sites


def test_the_tuned_density_is_the_plain_one():
    matrix = BANHOLZER.simulate(ragged(2, 30, 15), TRUE_EFFECTS, DEFAULTS, 0)
    assert_same_density(
        BANHOLZER.build(matrix, DEFAULTS),
        partial(plain.model, matrix, DEFAULTS),
        partial(plain_sites, matrix.has_row),
        spread=0.1,
    )


def test_the_generation_weights_are_the_papers():
    assert DEFAULTS.delays.generation_weights(6) == pytest.approx(
        [0, 0.00977, 0.04150, 0.09575, 0.15752, 0.20001], abs=5e-6
    )


def test_the_default_reporting_delay_has_a_mean_of_thirteen_days():
    weights = DEFAULTS.delays.central_report_weights(200)
    assert weights @ np.arange(200) == pytest.approx(13.014, abs=0.001)


def test_the_seven_earlier_days_grow_towards_the_seed():
    assert DEFAULTS.seeding.profile() == pytest.approx(np.exp(-np.arange(7, -1, -1) * 3.28 / 5.5))


@pytest.mark.parametrize(
    ("weight", "sd", "below_zero"),
    [(0.1, 0.04433, 0.053), (0.3, 0.17098, 0.176), (0.5, 0.39894, 0.333)],
)
def test_the_effect_prior_has_the_coded_tail(weight, sd, below_zero):
    settings = DEFAULTS.changed({"effects.negative_weight": weight})
    curve = BANHOLZER.priors(settings)[0]
    assert settings.effects.negative_sd == pytest.approx(sd, abs=5e-6)
    below = np.trapezoid(curve.density * (curve.x < 0), curve.x)
    assert below == pytest.approx(below_zero, abs=0.003)


def test_groups_are_sums_when_asked():
    settings = DEFAULTS.changed({"effects.combination": "additive"})
    assert BANHOLZER.build(timelines(2, 30), settings).combination == "additive"
    assert BANHOLZER.build(timelines(2, 30), DEFAULTS).combination == "multiplicative"


def test_ranks_and_counts_of_effects_are_taken_draw_by_draw():
    effects = np.array([[30.0, 5, -1], [20, -2, 12]])
    assert tables.count_table(effects).rows == ((1, 100, 100), (2, 100, 50), (3, 0, 0))
    rows = tables.effect_table(effects, timelines(1, 5)).rows
    assert [(row[1], *row[4:]) for row in rows] == [(25, 100, 0), (1.5, 50, 100), (5.5, 50, 100)]


def test_pareto_k_singles_out_a_count_that_the_fit_hangs_on():
    means = stats.lognorm(0.15, scale=100).rvs((2000, 2), random_state=0)
    typical, outlying = tables.pareto_k(np.array([100, 1500]), means, np.full(2000, 5))
    assert typical < 0.5
    assert outlying > 1


def test_regions_may_differ_in_length_but_not_have_gaps():
    matrix = ragged(2, 30, 15)
    assert BANHOLZER.problems(matrix, DEFAULTS) == []
    gappy = matrix.with_table(matrix.table.drop(40))
    assert BANHOLZER.problems(gappy, DEFAULTS) == ["Days are missing or repeated in R1."]


def test_a_feature_that_is_not_a_share_is_named():
    (problem,) = BANHOLZER.problems(changed(timelines(2, 30), curfew=2), DEFAULTS)
    assert problem.startswith("curfew must lie between 0 and 1; it does not in R0, R1.")


@pytest.mark.slow
def test_known_effects_are_recovered():
    matrix = BANHOLZER.simulate(ragged(10, 80, 30), TRUE_EFFECTS, DEFAULTS, 0)
    result = fitted(BANHOLZER, matrix, chains=2, warmup=100, draws=200)
    assert_recovered(result, TRUE_EFFECTS, widest=30)


@pytest.mark.slow
def test_a_short_fit_is_near_the_published_effects(reference_data):
    matrix = published_matrix(reference_data, "banholzer")
    summary = fitted(BANHOLZER, matrix, chains=2, warmup=120, draws=150).summary
    assert_published(summary, BANHOLZER, within=4)
    (classes,) = (table for table in summary.tables if table.name == "pareto_k")
    assert sum(row[-1] for row in classes.rows) == 919
