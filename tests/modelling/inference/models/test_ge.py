from functools import partial
from math import log

import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from modelling.inference.errors import FitError
from modelling.inference.models.ge import plain
from modelling.inference.models.ge.design import Design
from modelling.inference.models.ge.info import GE
from modelling.inference.models.ge.settings import GeSettings
from modelling.inference.models.ge.tables import compare_fits, cross_validation
from tests.modelling.inference.models.support import (
    TRUE_EFFECTS,
    assert_recovered,
    assert_same_density,
    changed,
    fitted,
    timelines,
)

DEFAULTS = GeSettings()


def weeks(regions=4, length=10):
    """Two waves in each region, and regions in groups 1 and 2 by turns."""
    region, row = np.divmod(np.arange(regions * length), length)
    return changed(
        timelines(regions, length),
        growth_ratio=1 + row / length,
        wave=1 + (row >= length / 2),
        week=1 + row % (length // 2),
        day=1 + row,
        group=1 + region % 2,
        pooled_baseline=2.0,
        wave_baseline=3.0,
        control_health=10.0 * (1 + region),
        control_temperature=row - 2.0,
    )


def design(matrix=None, **changes):
    return Design.of(matrix or weeks(), DEFAULTS.changed(changes))


def plain_sites(tuned, point):
    coefficients, _, log_rate, _ = tuned.constrained(point)
    return {"unshifted": coefficients + tuned.design.shifts, "rate": jnp.exp(log_rate)}


def test_the_tuned_density_is_the_plain_one():
    matrix, settings = weeks(), DEFAULTS.changed({"validation.held_out_regions": ["R1"]})
    plain_model = partial(plain.model, matrix, settings)
    assert_same_density(GE.build(matrix, settings), plain_model, plain_sites, spread=2)


@pytest.mark.parametrize(
    ("shift", "below_zero"),
    [(DEFAULTS.effects.npi_shift, 0.21), (DEFAULTS.effects.control_shift, 0.55)],
)
def test_the_priors_put_the_stated_mass_below_zero(shift, below_zero):
    assert stats.gamma(DEFAULTS.effects.shape).cdf(shift) == pytest.approx(below_zero, abs=0.005)


def test_npis_and_controls_get_their_own_shifts():
    assert design().shifts == pytest.approx([0.00005456] * 3 + [0.017236] * 2, rel=1e-4)


@pytest.mark.parametrize(
    ("rows", "count", "baseline"),
    [
        ({}, 40, 2),
        ({"group": 1}, 20, 2),
        ({"wave": 2}, 20, 3),
        ({"wave": 2, "baseline": "pooled"}, 20, 2),
        ({"wave": 1, "group": 2}, 10, 3),
        ({"wave": 1, "week": 2}, 4, 3),
        ({"last_day": 3}, 12, 2),
        ({"region": "R2"}, 10, 2),
    ],
)
def test_each_fit_takes_its_rows_and_its_baseline(rows, count, baseline):
    assert design(rows=rows).fitted.baseline.tolist() == [baseline] * count


def test_constants_are_divided_by_their_maximum_and_weather_by_its_range():
    health, temperature = design(rows={"group": 1, "wave": 2}).fitted.predictors[:, 3:].T
    assert sorted(set(health)) == pytest.approx([1 / 3, 1])
    assert sorted(set(temperature)) == [0, 0.25, 0.5, 0.75, 1]


def test_a_fit_of_one_week_scales_every_control_by_its_range():
    health, temperature = design(rows={"wave": 1, "week": 2}).fitted.predictors[:, 3:].T
    assert health == pytest.approx([0, 1 / 3, 2 / 3, 1])
    assert not temperature.any()


def test_held_out_controls_are_scaled_with_the_training_constants():
    split = design(validation={"held_out_regions": "R3, R2"})
    assert set(split.fitted.predictors[:, 3]) == {0.5, 1}
    assert set(split.held_out.predictors[:, 3]) == {1.5, 2}


def test_a_split_number_always_holds_out_the_same_regions():
    first, again, other = (
        set(design(weeks(20), validation={"random_regions": 6, "split": n}).held_out.region)
        for n in (1, 1, 2)
    )
    assert len(first) == 6
    assert first == again != other


def test_effects_are_at_mean_intensity_but_coverage_at_its_mean_peak():
    matrix = changed(weeks(2, 4), closure=0.5, curfew=[0, 0, 0, 0.2, 0, 0.1, 0.2, 0.6], placebo=0)
    tuned = GE.build(matrix, DEFAULTS.changed({"effects.coverage_feature": "curfew"}))
    effects = tuned.effects({"alpha": np.full((1, 1, 3), log(4))})
    assert effects.ravel() == pytest.approx([50, 100 * (1 - 4**-0.4), 0])


def test_cross_validation_scores_the_held_out_rows_alone():
    # With shape and rate both huge, every prediction is a ratio of 1.
    split = design(changed(weeks(), pooled_baseline=1e-8), validation={"held_out_regions": ["R0"]})
    scores = dict(cross_validation(split, np.zeros((1, 5)), np.array([1e8])).rows)
    assert (scores["Regions held out"], scores["Rows held out"]) == (1, 10)
    error = np.mean((np.arange(10) / 10) ** 2)
    assert scores["Mean squared error"] == pytest.approx(error, rel=0.001)
    assert scores["Mean squared error of one draw"] == pytest.approx(error, rel=0.001)
    assert scores["ANOVA p"] < 0.001


def test_two_waves_are_compared_effect_by_effect():
    spread = np.linspace(-1, 1, 200)
    first = pd.DataFrame({"chain": 0, "draw": range(200), "masks": 10 + spread, "schools": spread})
    second = first.assign(masks=30 + spread, schools=-spread)
    masks, schools = compare_fits(first, second).rows
    assert masks[:4] == ("masks", 10, 30, 100)
    assert masks[4] < 1e-10
    assert schools[3] == 50
    assert schools[4] > 0.5
    with pytest.raises(FitError, match="no effect in common"):
        compare_fits(first, first[["chain", "draw"]])


@pytest.mark.parametrize(
    ("matrix", "changes", "words"),
    [
        (timelines(2, 10), {}, "lacks these columns: growth_ratio, pooled_baseline"),
        (weeks(), {"rows.wave": 3}, "hold 0 growth ratios"),
        (weeks(), {"validation.random_regions": 4}, "hold out fewer"),
        (weeks(), {"rows.region": "ISR"}, "no rows for ISR"),
        (changed(weeks(2), growth_ratio=[0] + [1] * 19), {}, "above 0; it is not in R0."),
        (changed(weeks(2), control_health=[1] * 19 + [None]), {}, "health is unknown in R1"),
    ],
)
def test_what_the_data_lack_is_named(matrix, changes, words):
    (problem,) = GE.problems(matrix, DEFAULTS.changed(changes))
    assert words in problem


@pytest.mark.slow
def test_known_effects_are_recovered_and_held_out_regions_scored():
    matrix = GE.simulate(weeks(40, 30), TRUE_EFFECTS, DEFAULTS, 0)
    settings = DEFAULTS.changed({"validation.random_regions": 5})
    result = fitted(GE, matrix, settings, chains=2, warmup=100, draws=300)
    assert_recovered(result, TRUE_EFFECTS, widest=20)
    assert dict(result.summary.tables[1].rows)["Rows held out"] == 150
