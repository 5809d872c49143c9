import numpy as np
import pytest

from modelling.recipes.engine import apply_recipe
from modelling.recipes.layouts import waves
from modelling.recipes.options import GrowthOptions
from tests.modelling.recipes.snapshots import CURFEW, day, snapshot_of, table_of, values

OUTBREAK = {
    "layout": "outbreak",
    "cases.threshold": 10,
    "outbreak": {"lead_in_days": 3, "days_after_last_measure": 2},
}
DAYS = 120
# Cases that grow by half each week.
GROWING = {"cases": list(500 * 1.5 ** (np.arange(DAYS) / 7)), "curfew": [0] * 50 + [1] * 70}
GROWTH = {"layout": "weekly_growth", "growth.wave_share": 0.0001}


@pytest.mark.parametrize(
    ("changes", "last"),
    [
        ({}, 5),
        ({"outbreak.last_measure": {"A": day(4)}}, 6),
        ({"outbreak.ends_after_last_measure": False}, 7),
    ],
)
def test_an_outbreak_runs_from_a_lead_in_until_after_the_last_measure(changes, last):
    regions = {"A": {"cases": [5] * 8 + [None], "curfew": [0, 0, 0] + [1] * 6}}
    table = table_of(regions, OUTBREAK | changes)
    assert list(table["date"]) == [str(day(index)) for index in range(-2, last + 1)]
    assert values(table["cases"]) == [None] * 3 + [5] * last
    assert values(table["curfew"]) == [0] * 5 + [1] * (last - 2)


def test_a_region_with_no_outbreak_is_left_out_and_named():
    snapshot = snapshot_of({"A": {"cases": [20, 20]}, "B": {"cases": [1, 1]}})
    outcome = apply_recipe(snapshot, CURFEW.changed(OUTBREAK))
    assert outcome.notes == ["Left out because they have no unmasked cases: B."]


def test_smoothing_has_the_published_weights_and_leaves_the_ends_raw():
    pulse = np.zeros(29)
    pulse[[0, 14, 28]] = -3, 1, 9
    smooth = waves.smoothed(pulse, sd=2)
    published = [0.1995, 0.1761, 0.1210, 0.0648, 0.0270, 0.0088, 0.0022]
    assert list(smooth[14:21].round(4)) == published
    assert (smooth[0], smooth[28]) == (0, 9)


def test_the_trailing_mean_excludes_the_day_itself():
    assert list(waves.trailing_mean(np.arange(17.0))) == [0] * 7 + [3, 4, 5] + [0] * 7


def test_waves_need_three_weeks_start_a_week_early_and_the_last_runs_to_the_end():
    cases = np.repeat([0, 100, 0, 100, 0, 100, 0], [10, 21, 10, 20, 10, 25, 5])
    numbers = waves.wave_numbers(cases, cases, 100, GrowthOptions())
    assert list(numbers) == [0] * 3 + [1] * 28 + [0] * 33 + [2] * 37


@pytest.mark.parametrize(("days", "lengths"), [(24, [7, 7]), (25, [7, 7, 4])])
def test_blocks_begin_with_the_first_cases_and_a_short_one_is_not_rescaled(days, lengths):
    weeks = waves.weeks_of(np.r_[np.zeros(7), np.ones(days - 7)])
    assert list(weeks.lengths) == list(weeks.cases) == lengths
    assert list(weeks.ratios) == [0, 1, 4 / 7][: len(lengths)]


@pytest.mark.parametrize("delay", [12, 14])
def test_weekly_ratios_are_paired_with_the_measures_at_infection(delay):
    table = table_of({"A": GROWING}, GROWTH | {"growth.first_wave_delay": delay})
    assert list(table["date"][:2]) == [str(day(7)), str(day(14))]
    assert list(table["week"][:2]) == [2, 3]
    assert table["growth_ratio"][2:-2].to_numpy() == pytest.approx(1.5)
    assert table["cases"][3] == pytest.approx(500 * 7 * 1.5 ** ((28 + delay - 1) / 7), rel=0.03)
    assert table["curfew"][5:8].to_numpy() == pytest.approx([0, 6 / 7, 1])


@pytest.mark.parametrize("largest", [1, 3, 5])
def test_a_baseline_is_the_mean_of_the_largest_ratios(largest):
    cases = list(1000 + 900 * np.sin(np.arange(DAYS) / 9))
    table = table_of({"A": {"cases": cases}}, GROWTH | {"growth.baseline_ratios": largest})
    expected = table["growth_ratio"].nlargest(largest).mean()
    assert table[["wave_baseline", "pooled_baseline"]].to_numpy() == pytest.approx(expected)


def test_groups_go_by_continent_and_then_by_both_cases_and_deaths():
    hit = GROWING | {"population": 100_000, "deaths": [1] * DAYS}
    regions = {
        "A": hit | {"covariates": {"continent": "Asia"}},
        "B": hit,
        "C": hit | {"deaths": [0] * DAYS},
        "D": hit | {"population": None},
    }
    table = table_of(regions, GROWTH | {"growth.continent_groups": {"Asia": 3}})
    assert values(table.drop_duplicates("region")["group"]) == [3, 2, 1, None]


def test_a_control_nobody_has_is_skipped_and_a_region_that_lacks_one_is_left_out():
    regions = {"A": GROWING | {"covariates": {"age": 40}, "heat": list(range(DAYS))}, "B": GROWING}
    controls = [{"name": name, "source": name} for name in ("age", "heat", "humidity")]
    outcome = apply_recipe(
        snapshot_of(regions), CURFEW.changed(GROWTH | {"growth.controls": controls})
    )
    assert outcome.matrix.table.filter(like="control_").iloc[0].to_dict() == {
        "control_age": 40,
        "control_heat": 10,
    }
    assert outcome.notes == ["Left out because they lack the control “age”: B."]


def test_vaccination_rows_begin_where_the_weekly_ones_end():
    doses = [None] * 60 + [100, None, 0, 400]
    regions = {"A": GROWING | {"population": 1000, "first_doses": doses, "masks": [2] * DAYS}}
    weekly = table_of(regions, GROWTH)
    masks = [{"npi": "masks", "test": "intensity"}]
    daily = table_of(regions, GROWTH | {"layout": "vaccination", "features.curfew.when": masks})
    assert weekly["date"].max() == str(day(56))
    assert (daily["date"][0], daily["day"][0]) == (str(day(73)), 13)
    assert list(daily["vaccination"][:4]) == [0.1, 0.1, 0.4, 0.4]
    assert daily["growth_ratio"][0] == pytest.approx(1.5 ** (1 / 7))
    assert daily["wave_baseline"][0] == weekly["wave_baseline"][0]
    # Level 2 is the highest in use, so it is the top of the scale.
    assert (daily["curfew"] == 1).all()
