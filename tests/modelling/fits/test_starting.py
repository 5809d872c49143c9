from dataclasses import replace

import pytest

from curation.actions.releases import create_release
from curation.errors import Forbidden, NotFound, Refusal, Stale
from modelling.actions import fits as actions
from modelling.actions.fits import cancel_fit, plan_fit, queue_fit, run_fit_again, start_fit
from modelling.actions.recipes import choose_recipe, create_recipe, delete_recipe
from modelling.fits import plans
from modelling.fits.reading import find_fit, identical_fit, visible_fits
from modelling.models.fits import Fit
from tests.fixtures.fits import QUICK, release_for_fits
from tests.fixtures.studies import join, open_round, timeline_of


def test_a_fit_freezes_all_that_it_was_asked(analyst, fit_release):
    mine = choose_recipe(analyst, model="sharma").changed({"name": "mine", "cases.threshold": 5})
    create_recipe(actor=analyst, document=mine.as_json())
    fit = start_fit(
        actor=analyst, model="sharma", recipe="mine", settings={"r0.mean": 2}, sampler={"seed": 7}
    )
    delete_recipe(actor=analyst, name="mine")

    stored = find_fit(analyst, fit.pk)
    assert (stored.status, stored.release, stored.plan.recipe) == ("queued", fit_release, mine)
    assert (stored.settings["r0"]["mean"], stored.settings["walk"]["period"]) == (2, 7)
    assert stored.sampler["seed"] == 7
    assert stored.plan.fingerprint == stored.fingerprint
    assert analyst.study.changes.filter(action="started", subject=str(fit)).exists()


@pytest.mark.parametrize(
    ("choices", "reason"),
    [
        ({"model": "oracle"}, "no model called 'oracle'"),
        ({"release": 2}, "no release 2"),
        ({"recipe": "soup"}, "no recipe “soup”"),
        ({"settings": {"r0.mean": -1}}, "r0.mean: Input should be greater"),
        ({"settings": {"r0.men": 1}}, "r0.men: There is no such setting"),
        ({"settings": {"r0": {"mean": 1, "minimum": 2}}}, "r0: The mean must be above"),
        ({"sampler": {"chains": 0}}, "sampler.chains: "),
        ({"sampler": {"chains": 16, "draws": 20_000}}, "may have 100,000 draws"),
        ({"model": "ge", "recipe": "sharma"}, "lacks these columns: growth_ratio"),
        ({"name": "\0"}, "printable"),
        ({"data_changes": [{"kind": "exec"}]}, "changes to the data are not valid"),
    ],
)
def test_a_bad_choice_gets_one_line_and_queues_nothing(analyst, fit_release, choices, reason):
    with pytest.raises(Refusal) as refusal:
        start_fit(actor=analyst, **{"model": "sharma"} | choices)
    assert reason in str(refusal.value)
    assert "\n" not in str(refusal.value)
    assert not Fit.objects.exists()


def test_a_region_with_an_unknown_timeline_is_named_unless_left_out(manager):
    release_for_fits(manager, unknown=[("B", "curfew")])
    with pytest.raises(Refusal, match=r"unknown in B \(curfew\)"):
        start_fit(actor=manager, model="sharma")

    fit = start_fit(actor=manager, model="sharma", leave_out_unknown=True)
    assert dict(fit.regions) == {"A": "Aland", "C": "Carpania"}
    assert fit.notes == [
        "Left out because some of their timelines are unknown: B.",
        plans.PAPERS_DELAYS,
    ]


def test_a_fit_says_when_its_delays_are_those_of_covid_19(analyst, fit_release):
    assert plans.PAPERS_DELAYS in start_fit(actor=analyst, model="sharma").notes
    own = start_fit(actor=analyst, model="sharma", settings={"delays.generation_mean": 9})
    assert own.notes == []


def test_the_growth_model_takes_its_delays_from_the_recipe(analyst, fit_release):
    plan = plan_fit(actor=analyst, model="ge")
    own = replace(plan, recipe=plan.recipe.changed({"growth.later_delay": 4}))
    assert (plan.has_papers_delays, own.has_papers_delays) == (True, False)


def test_a_matrix_over_the_limit_is_refused(analyst, fit_release, monkeypatch):
    monkeypatch.setattr(plans, "MOST_ROWS", 272)
    with pytest.raises(Refusal, match="272 rows of data, and this one has 273"):
        start_fit(actor=analyst, model="sharma")


def test_the_queue_is_limited_and_background_fits_use_none_of_it(analyst, fit_release, monkeypatch):
    monkeypatch.setattr(actions, "MOST_WAITING", 1)
    plan = plan_fit(actor=analyst, model="sharma")
    queue_fit(actor=analyst, plan=plan, background=True)
    first = queue_fit(actor=analyst, plan=plan)
    with pytest.raises(actions.QueueFull):
        queue_fit(actor=analyst, plan=plan)

    cancel_fit(actor=analyst, fit=first)
    assert queue_fit(actor=analyst, plan=plan).status == "queued"


def test_only_an_unfinished_fit_can_be_cancelled(analyst, queued_fit):
    assert cancel_fit(actor=analyst, fit=queued_fit).status == "cancelled"
    with pytest.raises(Stale, match="its status is cancelled"):
        cancel_fit(actor=analyst, fit=queued_fit)


def test_running_again_changes_only_what_is_asked(analyst, fit_release):
    first = start_fit(actor=analyst, model="sharma", settings={"r0.sd": 0.2}, sampler=QUICK)
    assert run_fit_again(actor=analyst, fit=first).fingerprint == first.fingerprint

    again = run_fit_again(
        actor=analyst, fit=first, settings={"r0": {"mean": 2}}, sampler={"seed": 1}
    )
    assert again.settings["r0"] == first.settings["r0"] | {"mean": 2}
    assert again.sampler == first.sampler | {"seed": 1}


def test_running_again_can_take_back_the_choice_to_leave_regions_out(manager):
    release_for_fits(manager, unknown=[("B", "curfew")])
    first = start_fit(actor=manager, model="sharma", leave_out_unknown=True)
    assert run_fit_again(actor=manager, fit=first).regions == first.regions
    with pytest.raises(Refusal, match="unknown in B"):
        run_fit_again(actor=manager, fit=first, leave_out_unknown=False)


def test_a_region_that_is_drawn_twice_is_named_apart(analyst, fit_release):
    recipe = choose_recipe(analyst, model="sharma").changed({"regions.resample_seed": 2})
    names = dict(start_fit(actor=analyst, model="sharma", recipe=recipe).regions)
    assert any(label.endswith(" #2") for label in names)
    assert len(set(names.values())) == 3


def test_only_the_same_plan_finds_a_finished_fit_to_reuse(analyst, finished_fit):
    plan = plan_fit(actor=analyst, model="sharma", sampler=QUICK | {"device": "cpu"})
    assert identical_fit(analyst, plan) == finished_fit
    for change in (
        {"sampler": plan.sampler.changed({"seed": 1})},
        {"settings": plan.settings.changed({"walk.period": 5})},
        {"recipe": plan.recipe.changed({"leave_out": ["curfew"]})},
    ):
        other = replace(plan, **change)
        queue_fit(actor=analyst, plan=other)
        assert identical_fit(analyst, other) is None


def test_fits_are_for_the_studys_own_analysts(queued_fit, collector, stranger):
    with pytest.raises(Forbidden):
        start_fit(actor=collector, model="sharma")
    with pytest.raises(Forbidden):
        cancel_fit(actor=collector, fit=queued_fit)
    with pytest.raises(NotFound):
        cancel_fit(actor=stranger, fit=queued_fit)
    with pytest.raises(NotFound):
        queue_fit(actor=stranger, plan=queued_fit.plan)
    assert not visible_fits(stranger).exists()


def test_an_open_round_hides_fits_of_a_release_that_holds_its_answer(manager, queued_fit):
    both = join(manager, "both", "analyst", "collector")
    create_release(actor=manager)
    assert list(visible_fits(both)) == [queued_fit]

    open_round(timeline_of(manager.study), "second", both)
    assert not visible_fits(both).exists()
    with pytest.raises(Forbidden):
        find_fit(both, queued_fit.pk)
    with pytest.raises(Forbidden):
        start_fit(actor=both, model="sharma")
