import numpy as np
import pandas as pd
import pytest

from modelling.inference import predictive, summaries
from modelling.inference.errors import FitError
from modelling.inference.results import Diagnostics, Seconds, Summary, scenario
from tests.modelling.inference.small_study import timelines

GOOD = {"divergences": 0, "max_rhat": 1.01, "min_ess": 400}
# The two effects are opposed, so only joint draws give a narrow combination.
DRAWS = pd.DataFrame({"curfew": [50, 20, 50, 20], "retail": [20, 50, 20, 60]})


def summary(combination="multiplicative"):
    draws = dict.fromkeys(DRAWS, np.arange(20.0).reshape(2, 10))
    return Summary(
        model="sharma",
        effects=summaries.summarise_effects(draws, draws, {}),
        diagnostics=Diagnostics(**GOOD),
        seconds=Seconds(warmup=1, sampling=1, total=2),
        combination=combination,
    )


def test_a_fit_on_the_marks_has_converged():
    assert (summary().verdict, summary().advice) == ("Converged", [])


@pytest.mark.parametrize(
    ("miss", "advice"),
    [
        ({"divergences": 3}, "3 of the draws diverged"),
        ({"max_rhat": 1.011}, "R-hat is 1.011"),
        ({"min_ess": 399.9}, "only 399 effective draws"),
    ],
)
def test_each_missed_mark_gets_its_advice(miss, advice):
    diagnostics = Diagnostics(**GOOD | miss)
    assert diagnostics.verdict.startswith("Not converged")
    assert [advice in line for line in diagnostics.advice] == [True]


def test_a_scenario_combines_effects_draw_by_draw():
    result = scenario(summary(), DRAWS, ["curfew", "retail", "curfew"], starting_r=3)
    assert (result.reduction.lower, result.reduction.mean) == pytest.approx((60, 62))
    assert (result.r.median, result.chance_below_one) == pytest.approx((1.2, 0.25))
    assert scenario(summary("additive"), DRAWS, list(DRAWS), 3).reduction.median == 70
    assert scenario(summary(), DRAWS, [], 3).r.median == 3


@pytest.mark.parametrize(
    ("features", "r", "reason"), [(["bars"], 2, "no feature called bars"), ([], np.nan, "above 0")]
)
def test_an_impossible_scenario_is_refused(features, r, reason):
    with pytest.raises(FitError, match=reason):
        scenario(summary(), DRAWS, features, r)


def test_the_largest_effect_ranks_first():
    assert summaries.rank_shares(DRAWS[:3])["curfew"] == pytest.approx((2 / 3, 1 / 3))


def test_convergence_tells_mixed_chains_from_drifting_and_stuck_ones():
    draws = np.random.default_rng(0).normal(size=(4, 1000))
    rhat, ess = summaries.convergence(draws)
    assert rhat < 1.01
    assert ess == pytest.approx(4000, rel=0.15)
    assert summaries.convergence(draws[:1] + np.linspace(0, 3, 1000))[0] > 1.1
    assert summaries.convergence(draws[:, :1].repeat(10, axis=1)) == (summaries.STUCK_RHAT, 0)
    assert summaries.convergence(np.zeros((2, 10))) == (1, 20)


def predictions(true_mean):
    """Small counts, half of them held out, against a predicted mean of 0.7."""
    random, matrix = np.random.default_rng(0), timelines(regions=20, days=150)
    counts = pd.Series(random.negative_binomial(3, 3 / (3 + true_mean), len(matrix.table)))
    hidden = counts.index % 2 == 0
    table = matrix.table.assign(cases=counts.mask(hidden), held_out_cases=counts.where(hidden))
    curves = {"cases": np.full((5, 150, 20), 0.7), "cases_dispersion": np.full(5, 3.0)}
    curves["cases"][..., 0] = np.nan
    return predictive.curve_table(matrix.with_table(table), curves, random)


def test_calibrated_predictions_of_small_counts_have_nominal_coverage():
    table = predictions(true_mean=0.7)
    assert "R0" not in set(table["region"])
    fitted, held_out = predictive.coverage(table)
    assert (fitted.held_out, held_out.held_out, held_out.count) == (False, True, 19 * 75)
    assert held_out.shares == pytest.approx(held_out.levels, abs=0.04)


def test_poor_predictions_do_not():
    assert predictive.coverage(predictions(true_mean=4))[1].at(0.95) < 0.7
