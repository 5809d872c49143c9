"""Fits of the first and second rounds' data."""

import pytest

from curation.actions.releases import create_release
from curation.actions.review import reopen_round, resolve_conflicts
from curation.actions.rounds import submit_round
from curation.content import Decision
from curation.errors import Forbidden, Refusal
from modelling.actions.fits import plan_fit, run_fit_again
from modelling.actions.sweeps import plan_sweep, start_sweep
from modelling.fits.reading import find_fit, matrix_of
from modelling.sweeps.reading import find_sweep, visible_sweeps
from modelling.sweeps.running import run_sweep_here
from tests.fixtures.fits import QUICK, release_for_fits
from tests.fixtures.studies import client_of, join, submit
from tests.helpers import entry, timeline_data


@pytest.fixture
def author(manager):
    return join(manager, "author", "collector", "reviewer", "analyst")


@pytest.fixture
def base(manager, author, second_collector, reviewer, timeline):
    """The curfew in A began on 5 October by the first round, and on the 8th by the second."""
    submit(timeline, "first", author, entry("2020-10-05"))
    submit(timeline, "second", second_collector, entry("2020-10-08"))
    release_for_fits(manager, unknown=[("A", "curfew")])
    decision = Decision(
        start="2020-10-05",
        end="2020-10-07",
        choice="other",
        reason="The gazette.",
        entries=[entry("2020-10-06", "2020-10-07")],
    )
    timeline.refresh_from_db()
    resolve_conflicts(
        actor=reviewer, timeline=timeline, version=timeline.version, decisions=[decision]
    )
    return plan_fit(
        actor=manager, model="sharma", release=create_release(actor=manager), sampler=QUICK
    )


@pytest.fixture
def sweep(manager, base):
    return start_sweep(actor=manager, plan=plan_sweep(actor=manager, base=base, preset="rounds"))


def reopen_first_round(reviewer, timeline):
    timeline.refresh_from_db()
    reopen_round(
        actor=reviewer, timeline=timeline, kind="first", version=timeline.version, reason="Look."
    )
    return timeline.rounds.get(kind="first")


def first_day_of_curfew(matrix):
    return matrix.table.query("region == 'A' and curfew == 1")["date"].min()


def test_each_round_changes_only_the_days_on_which_it_differs(manager, base):
    first, second = plan_sweep(actor=manager, base=base, preset="rounds").runnable
    for condition, days in ((first, ["2020-10-05"]), (second, ["2020-10-06", "2020-10-07"])):
        moved = base.matrix.table.compare(condition.plan.matrix.table)
        assert set(moved.columns.get_level_values(0)) == {"curfew"}
        assert base.matrix.table.loc[moved.index, ["region", "date"]].to_numpy().tolist() == [
            ["A", day] for day in days
        ]


def test_the_rounds_are_frozen_without_their_evidence_when_the_sweep_starts(
    sweep, author, reviewer, timeline, replayed_sampler
):
    round_ = reopen_first_round(reviewer, timeline)
    data = timeline_data(entry("2020-11-20"))
    submit_round(actor=author, round_=round_, version=round_.version, data=data)

    first, second = (condition.fit for condition in run_sweep_here(sweep).conditions.all())
    assert first_day_of_curfew(matrix_of(first)) == "2020-10-05"
    assert first_day_of_curfew(matrix_of(second)) == "2020-10-08"
    assert first_day_of_curfew(first.plan.matrix) == "2020-10-05"
    assert "gov.example" not in str(first.data_changes)


def test_an_analyst_cannot_ask_for_the_rounds(analyst, base):
    plan = plan_sweep(actor=analyst, base=base, preset="rounds")
    assert not plan.runnable
    assert "Only a reviewer" in plan.skipped[0].skipped


def test_an_analyst_sees_a_rounds_effects_but_not_its_data(analyst, sweep, replayed_sampler):
    fit = run_sweep_here(sweep).conditions.first().fit
    page = client_of(analyst).get(f"{sweep.get_absolute_url()}conditions/").text
    assert "The first round" in page
    assert f'"{fit.get_absolute_url()}"' not in page
    assert client_of(analyst).get(f"{fit.get_absolute_url()}features.csv").status_code == 403
    with pytest.raises(Forbidden):
        run_fit_again(actor=analyst, fit=fit)


def test_a_rounds_data_cannot_move_to_a_release_that_does_not_blind_its_readers(
    manager, sweep, replayed_sampler
):
    fit = run_sweep_here(sweep).conditions.first().fit
    assert run_fit_again(actor=manager, fit=fit, release="latest").data_changes == fit.data_changes
    with pytest.raises(Refusal, match="only on release 2"):
        run_fit_again(actor=manager, fit=fit, release=1, leave_out_unknown=True)

    client, again = client_of(manager), f"/studies/autumn/fits/new/?again={fit.pk}"
    shown = {field.name: field.value() for field in client.get(again).context["form"]}
    moved = {name: value for name, value in shown.items() if value is not None} | {"release": 1}
    assert "only on release 2" in client.post(again, moved).text


def test_someone_whose_round_is_reopened_sees_nothing_of_the_sweep(
    sweep, base, author, reviewer, timeline, replayed_sampler
):
    second = run_sweep_here(sweep).conditions.last().fit
    assert find_fit(author, second.pk) == second
    reopen_first_round(reviewer, timeline)
    assert not visible_sweeps(author).exists()
    for look in (
        lambda: find_sweep(author, sweep.pk),
        lambda: find_fit(author, second.pk),
        lambda: plan_sweep(actor=author, base=base, preset="rounds"),
    ):
        with pytest.raises(Forbidden):
            look()
