"""Each kind of condition changes what it claims to, and nothing else."""

import numpy as np
import pandas as pd
import pytest

from curation.actions.counts import save_counts
from curation.actions.releases import create_release
from curation.errors import Refusal
from curation.snapshot import SeriesData
from modelling.actions.fits import plan_fit
from modelling.actions.sweeps import plan_sweep
from modelling.fits.plans import flattened
from modelling.sweeps.changes import changed_plan
from modelling.sweeps.grids import MOST_CONDITIONS, parse_grid
from tests.fixtures.fits import START
from tests.fixtures.sweeps import analysis, grid


def conditions_of(actor, base, *analyses):
    return plan_sweep(actor=actor, base=base, grid=grid(*analyses)).conditions


def plan_of(actor, base, path, value):
    [condition] = conditions_of(actor, base, analysis(path, value))
    return condition.plan


def changed_settings(base, plan):
    before, after = (flattened(one.settings.model_dump()) for one in (base, plan))
    return {path: value for path, value in after.items() if value != before[path]}


def changed_columns(base, plan):
    assert plan.settings == base.settings
    assert plan.sampler == base.sampler
    before, after = base.matrix.table, plan.matrix.table
    shared = before.columns.intersection(after.columns)
    moved = {name for name in shared if not before[name].equals(after[name])}
    return moved | set(before.columns.symmetric_difference(after.columns))


@pytest.mark.parametrize(
    ("model", "path", "value", "expected"),
    [
        ("sharma", "r0.mean", 1.5, 1.5),
        ("sharma", "r0.mean", {"times": 2}, 2.7),
        ("sharma", "delays.generation_mean", {"plus": -1.5}, 3.33),
        ("sharma", "walk.period", {"times": 1.3}, 9),
        ("sharma", "observation.streams", "deaths", "deaths"),
        ("brauner", "structure.variant", "renewal", "renewal"),
    ],
)
def test_a_setting_changes_alone(analyst, fit_release, model, path, value, expected):
    base = plan_fit(actor=analyst, model=model)
    plan = plan_of(analyst, base, f"settings.{path}", value)
    assert changed_settings(base, plan) == {path: expected}
    assert (plan.recipe, plan.sampler, plan.data_changes) == (base.recipe, base.sampler, ())


def test_a_relative_change_starts_from_the_base_fit_and_not_the_default(analyst, fit_release):
    base = plan_fit(actor=analyst, model="sharma", settings={"r0.mean": 2, "r0.sd": 0.5})
    plan = plan_of(analyst, base, "settings.r0.mean", {"plus": 1})
    assert (plan.settings.r0.mean, plan.settings.r0.sd) == (3, 0.5)


def test_a_window_drops_its_days_and_keeps_the_rest(analyst, base):
    table = plan_of(analyst, base, "recipe.window.end_earlier", 14).matrix.table
    expected = base.matrix.table.query("date <= '2020-11-16'").reset_index(drop=True)
    pd.testing.assert_frame_equal(table, expected)


def test_a_threshold_only_masks_early_cases(analyst, base):
    plan = plan_of(analyst, base, "recipe.cases.threshold", 1000)
    assert changed_columns(base, plan) == {"cases"}
    cases = plan.matrix.table["cases"].dropna()
    assert 0 < len(cases) < base.matrix.table["cases"].count()
    assert cases.equals(base.matrix.table["cases"][cases.index])


def test_leaving_out_an_npi_drops_its_column_and_its_groups(analyst, base):
    plan = plan_of(analyst, base, "recipe.leave_out", "retail")
    assert changed_columns(base, plan) == {"retail"}
    assert set(base.matrix.groups) - set(plan.matrix.groups) == {"all", "businesses", "lockdown"}


def test_leaving_out_adds_to_what_the_base_fit_leaves_out(analyst, base):
    narrower = plan_of(analyst, base, "recipe.leave_out", "retail")
    plan = plan_of(analyst, narrower, "recipe.leave_out", "curfew")
    assert changed_columns(base, plan) == {"retail", "curfew"}


def test_adding_an_npi_adds_its_column(analyst, base):
    plan = plan_of(analyst, base, "recipe.add", "public_outdoor_max_10")
    assert changed_columns(base, plan) == {"public_outdoor_max_10"}


def test_delaying_a_feature_moves_only_that_feature(analyst, base):
    plan = plan_of(analyst, base, "recipe.features.curfew.delay", {"plus": 5})
    assert changed_columns(base, plan) == {"curfew"}
    assert (plan.matrix.grid("curfew")[5:] == base.matrix.grid("curfew")[:-5]).all()


def test_each_placebo_is_a_new_column_that_stays_on(analyst, base):
    placebos = analysis("recipe.timing.placebo_seed", each="seed", count=2)
    one, other = (condition.plan for condition in conditions_of(analyst, base, placebos))
    assert changed_columns(base, one) == changed_columns(one, other) == {"placebo"}
    assert (np.diff(one.matrix.grid("placebo"), axis=0).sum(axis=0) == 1).all()


def test_each_region_is_left_out_once(analyst, base):
    each = analysis("recipe.regions.leave_out", each="region", label="Without")
    conditions = conditions_of(analyst, base, each)
    assert [c.name for c in conditions] == ["Without Aland", "Without Borduria", "Without Carpania"]
    expected = base.matrix.table.query("region != 'B'").reset_index(drop=True)
    pd.testing.assert_frame_equal(conditions[1].plan.matrix.table, expected)


def test_resampling_draws_whole_regions_with_replacement(analyst, base):
    matrix = plan_of(analyst, base, "recipe.regions.resample_seed", 2).matrix
    drawn = [label.split()[0] for label in matrix.regions]
    assert len(set(drawn)) < len(drawn) == 3
    for name in ("cases", "curfew"):
        originals = base.matrix.grid(name)[:, ["ABC".index(code) for code in drawn]]
        np.testing.assert_array_equal(matrix.grid(name), originals)


def test_folds_hold_out_every_region_once_and_lose_no_count(analyst, base):
    folds = conditions_of(analyst, base, analysis("recipe.regions.hold_out", each="fold"))
    assert sorted(c for fold in folds for c in fold.plan.recipe.regions.hold_out) == [*"ABC"]
    plan = folds[0].plan
    table = plan.matrix.table
    assert changed_columns(base, plan) == {"cases", "deaths", "held_out_cases", "held_out_deaths"}
    assert set(table.dropna(subset="held_out_cases")["region"]) == {*plan.recipe.regions.hold_out}
    assert table["cases"].fillna(table["held_out_cases"]).equals(base.matrix.table["cases"])
    assert table[["cases", "held_out_cases"]].dropna().empty


def test_rescaling_multiplies_each_regions_cases_by_one_factor(analyst, base):
    plan = plan_of(analyst, base, "recipe.cases.rescale_seed", 1)
    assert changed_columns(base, plan) == {"cases"}
    for before, after in zip(base.matrix.grid("cases").T, plan.matrix.grid("cases").T, strict=True):
        scaled = (np.floor(before * factor) for factor in (0.25, 0.5, 2, 3, 4))
        assert any(np.array_equal(after, counts, equal_nan=True) for counts in scaled)


def test_dividing_by_a_series_needs_that_series(manager, analyst, base):
    with pytest.raises(Refusal, match="no series “ascertainment”"):
        plan_of(analyst, base, "recipe.cases.divide_by", "ascertainment")
    half = {"ascertainment": SeriesData(start=START, values=[0.5])}
    save_counts(actor=manager, counts=dict.fromkeys("ABC", half))
    base = plan_fit(actor=analyst, model="sharma", release=create_release(actor=manager))
    plan = plan_of(analyst, base, "recipe.cases.divide_by", "ascertainment")
    assert changed_columns(base, plan) == {"cases"}
    assert plan.matrix.table["cases"].equals(2 * base.matrix.table["cases"])


def test_a_simulation_redraws_the_counts_on_the_same_timelines_and_masks(base):
    plan = changed_plan(base, {"data.simulation_seed": 5}, truth={"curfew": 30})
    assert changed_columns(base, plan) == {"cases", "deaths"}
    assert plan.matrix.table.isna().equals(base.matrix.table.isna())
    assert (plan.simulated, plan.data_changes[0].effects) == (True, {"curfew": 30})


def test_crossed_axes_give_every_pair_and_skip_the_base_fits_own(analyst, base):
    axes = [
        {"path": "settings.r0.mean", "values": [1.35, 2]},
        {"path": "settings.walk.period", "values": [7, 14]},
    ]
    crossed = {"name": "Both", "kind": "priors", "crossed": True, "vary": axes}
    same, *rest = conditions_of(analyst, base, crossed)
    assert same.skipped == "It is the same as the base fit."
    assert [changed_settings(base, condition.plan) for condition in rest] == [
        {"walk.period": 14},
        {"r0.mean": 2},
        {"r0.mean": 2, "walk.period": 14},
    ]


def test_random_settings_take_a_value_from_every_axis_and_repeat_with_their_seed(analyst, base):
    analyses = (
        analysis("settings.r0.mean", 1.1, 1.5, 1.7, name="R0"),
        analysis("settings.walk.period", 5, 9, 11, name="Walk"),
        analysis("settings.infections.noise", 1, name="Not mixed"),
        {"name": "Mix", "kind": "multivariate", "mix": {"analyses": ["R0", "Walk"], "count": 8}},
    )
    mixed, again = (conditions_of(analyst, base, *analyses)[7:] for _ in range(2))
    assert [c.changes for c in mixed] == [c.changes for c in again]
    drawn = [changed_settings(base, c.plan) for c in mixed if c.plan]
    assert len(drawn) > 3
    assert all(list(changes) == ["r0.mean", "walk.period"] for changes in drawn)
    assert {changes["walk.period"] for changes in drawn} == {5, 9, 11}


@pytest.mark.parametrize(
    ("faulty", "words"),
    [
        (analysis("settings.r0.meen", 1), "r0.meen"),
        (analysis("settings.r0.mean", -1), "r0.mean"),
        (analysis("settings.effects.family", {"plus": 1}), "needs a number"),
        (analysis("recipe.regions.leave_out", "Atlantis"), "no region “Atlantis”"),
        (analysis("recipe.leave_out", "nothing"), "not a feature"),
        (analysis("sampler.seed", 1), "A path is written in quotes"),
        (analysis("data.round", "final"), "first or second"),
        (analysis("data.simulation_seed", 1), "go together"),
        (analysis("settings.r0.mean", float("nan")), "cannot be stored"),
        (analysis("settings.r0.mean", 1, name="A\0"), "null character"),
        (analysis("settings.r0.mean"), "either values or each"),
    ],
)
def test_a_faulty_grid_is_refused_with_the_cause(analyst, base, faulty, words):
    with pytest.raises(Refusal, match=words):
        conditions_of(analyst, base, faulty)


def test_a_vast_grid_is_refused_without_being_expanded(analyst, base):
    axes = [{"path": f"settings.r0.n{n}", "values": list(range(10))} for n in range(30)]
    with pytest.raises(Refusal, match=f"may have {MOST_CONDITIONS} conditions"):
        conditions_of(analyst, base, {"name": "All", "kind": "data", "crossed": True, "vary": axes})


def test_text_that_is_no_grid_is_refused():
    with pytest.raises(Refusal, match="not valid TOML"):
        parse_grid("[[analyses]")
