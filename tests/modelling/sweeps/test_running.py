"""A sweep's life, with fits that replay one real result."""

import json
from io import StringIO
from unittest.mock import patch

import pytest
from django.core.management import CommandError, call_command

from curation import jobs
from curation.errors import Forbidden, Refusal, Stale
from modelling.actions.fits import QueueFull, cancel_fit, start_fit
from modelling.actions.sweeps import cancel_sweep, plan_sweep, retry_sweep
from modelling.fits.execution import run_here, run_in_turn
from modelling.models.fits import Fit
from modelling.models.sweeps import Sweep
from modelling.sweeps import dispatch
from modelling.sweeps.cost import cost_of
from modelling.sweeps.reading import tally_of
from modelling.sweeps.running import run_sweep_here
from modelling.tasks.sweeps import queue_conditions
from tests.fixtures.fits import QUICK
from tests.fixtures.sweeps import R0_GRID, analysis, grid, swept


def statuses(sweep):
    sweep.refresh_from_db()
    return [condition.status for condition in sweep.conditions.all()]


def failing(*_, **__):
    raise Refusal("The disk is full.")


def test_conditions_wait_for_the_base_fit_and_start_from_its_tuning(
    analyst, base, replayed_sampler, django_capture_on_commit_callbacks
):
    sweep = swept(analyst, base)
    queue_conditions(sweep.pk)
    assert (Fit.objects.count(), tally_of(sweep).status) == (1, "queued")

    with patch("curation.jobs._send") as send, django_capture_on_commit_callbacks(execute=True):
        run_here(sweep.base)
    send.assert_called_once_with(Sweep, sweep.pk)

    assert statuses(run_sweep_here(sweep)) == ["succeeded"] * 2
    assert [(job.settings.r0.mean, bool(job.warm_start)) for job in replayed_sampler] == [
        (1.35, False),
        (1.1, True),
        (1.7, True),
    ]


def test_a_persons_fit_goes_before_the_conditions(analyst, finished_fit, replayed_sampler):
    sweep = swept(analyst, finished_fit)
    queue_conditions(sweep.pk)
    start_fit(actor=analyst, model="sharma", sampler=QUICK, settings={"r0.mean": 3})
    run_in_turn(sweep.conditions.first().fit_id)
    assert [job.settings.r0.mean for job in replayed_sampler[1:]] == [3, 1.1]


def test_identical_finished_fits_are_reused(analyst, base, finished_sweep, replayed_sampler):
    wider = grid(analysis("settings.r0.mean", 1.1, 1.7, 2))
    cost = cost_of(analyst, plan_sweep(actor=analyst, base=base, grid=wider))
    assert (cost.fits, cost.reused, cost.measured_on) == (1, 2, finished_sweep.base_id)
    assert cost.seconds == pytest.approx(finished_sweep.base.result.seconds.cpu)

    sweep = run_sweep_here(swept(analyst, base, wider))
    assert sweep.base == finished_sweep.base
    assert [condition.reused for condition in sweep.conditions.all()] == [True, True, False]
    assert len(replayed_sampler) == 4


def test_with_no_fit_to_go_by_the_cost_is_called_a_guess(analyst, base):
    cost = cost_of(analyst, plan_sweep(actor=analyst, base=base, grid=R0_GRID))
    assert cost.fits == 3
    assert "a rough guess" in str(cost)


def test_a_dispatch_that_is_cut_short_goes_on_where_it_stopped(analyst, finished_fit):
    sweep, real = swept(analyst, finished_fit), dispatch._settled

    def dying(condition, sweep):
        if condition.name == "R0 1.7":
            raise jobs.Interrupted
        return real(condition, sweep)

    with patch.object(dispatch, "_settled", dying):
        queue_conditions(sweep.pk)
    assert Fit.objects.count() == 2
    queue_conditions(sweep.pk)
    queue_conditions(sweep.pk)
    assert (Fit.objects.count(), sweep.conditions.filter(fit=None).count()) == (3, 0)


def test_cancelling_keeps_what_is_finished_and_the_rest_can_be_run_later(analyst, finished_fit):
    sweep = swept(analyst, finished_fit)
    queue_conditions(sweep.pk)
    first = run_here(sweep.conditions.first().fit)
    assert tally_of(cancel_sweep(actor=analyst, sweep=sweep)).status == "cancelled"
    assert statuses(sweep) == ["succeeded", "cancelled"]
    with pytest.raises(Stale):
        cancel_sweep(actor=analyst, sweep=sweep)

    run_sweep_here(retry_sweep(actor=analyst, sweep=sweep))
    assert (statuses(sweep), sweep.conditions.first().fit) == (["succeeded"] * 2, first)


def test_cancelling_stops_the_sweeps_own_base_fit_but_not_a_persons(analyst, base, queued_fit):
    own, borrowed = swept(analyst, base), swept(analyst, queued_fit)
    for sweep in (own, borrowed):
        cancel_sweep(actor=analyst, sweep=sweep)
        queue_conditions(sweep.pk)
    assert dict(Fit.objects.values_list("pk", "status")) == {
        own.base_id: "cancelled",
        queued_fit.pk: "queued",
    }


def test_cancelling_spares_a_base_fit_that_is_another_sweeps_condition(analyst, finished_fit):
    first = swept(analyst, finished_fit)
    queue_conditions(first.pk)
    cancel_sweep(actor=analyst, sweep=swept(analyst, first.conditions.first().fit))
    assert statuses(first) == ["queued"] * 2


def test_only_failed_conditions_are_run_again(analyst, finished_fit, replayed_sampler):
    sweep = swept(analyst, finished_fit)
    queue_conditions(sweep.pk)
    with patch("modelling.fits.execution.run_sampler", failing):
        run_here(sweep.conditions.first().fit)
    assert statuses(run_sweep_here(sweep)) == ["failed", "succeeded"]
    assert tally_of(sweep).status == "succeeded"

    run_sweep_here(retry_sweep(actor=analyst, sweep=sweep))
    assert statuses(sweep) == ["succeeded"] * 2
    assert [job.settings.r0.mean for job in replayed_sampler[1:]] == [1.7, 1.1]
    with pytest.raises(Stale):
        retry_sweep(actor=analyst, sweep=sweep)


def test_a_sweep_whose_base_fit_stops_fails_and_can_be_run_again(analyst, base, replayed_sampler):
    sweep = swept(analyst, base)
    cancel_fit(actor=analyst, fit=sweep.base)
    assert tally_of(run_sweep_here(sweep)).status == "failed"
    assert "base fit has no results" in sweep.error
    assert tally_of(run_sweep_here(retry_sweep(actor=analyst, sweep=sweep))).status == "succeeded"


def test_conditions_that_the_data_cannot_bear_or_do_not_feel_are_skipped(analyst, finished_fit):
    document = grid(
        analysis("recipe.masks.variant_threshold", 0.5, name="No variant"),
        analysis("recipe.window.end_earlier", 500, name="No days"),
        analysis("settings.r0.mean", 2),
    )
    sweep = run_sweep_here(swept(analyst, finished_fit, document))
    assert statuses(sweep) == ["skipped", "skipped", "succeeded"]
    unfelt, empty, _ = sweep.conditions.all()
    assert "changes nothing" in unfelt.skipped
    assert "leaves none of the study's days" in empty.skipped


def test_a_study_has_a_limit_on_unfinished_conditions(analyst, base):
    with patch("modelling.actions.sweeps.MOST_WAITING_IN_BACKGROUND", 3):
        swept(analyst, base)
        with pytest.raises(QueueFull):
            swept(analyst, base)
    assert (Sweep.objects.count(), Fit.objects.count()) == (1, 1)


def test_only_analysts_start_or_stop_sweeps(analyst, collector, base):
    with pytest.raises(Forbidden):
        swept(collector, base)
    with pytest.raises(Forbidden):
        cancel_sweep(actor=collector, sweep=swept(analyst, base))


def command(*arguments):
    output = StringIO()
    options = [word for name, value in QUICK.items() for word in (f"--{name}", str(value))]
    words = ["autumn", "--model", "sharma", *options, *arguments]
    call_command("sweep", *words, stdout=output, stderr=StringIO())
    return output.getvalue()


def test_the_command_runs_a_preset_without_a_worker(fit_release, replayed_sampler):
    report = json.loads(command("--preset", "essentials", "--json"))
    assert len(report["conditions"]) == len(replayed_sampler) - 1 >= 12
    for condition in report["conditions"]:
        assert condition["name"]
        assert condition["status"] == "succeeded"
        assert {"name", "median", "mean", "lower", "upper"} <= set(condition["effects"][0])
    assert [one["kind"] for one in report["skipped"]] == ["rounds"] * 2
    assert "Stability" in command("--preset", "essentials")


def test_the_command_can_preview_a_grid_from_a_file(fit_release, tmp_path):
    (path := tmp_path / "grid.json").write_text(json.dumps(R0_GRID))
    assert command("--grid", str(path), "--dry-run") == "R0 prior: R0 1.1\nR0 prior: R0 1.7\n"
    assert not Fit.objects.exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--preset", "everything"], "no preset “everything”"),
        (["--preset", "rounds"], "was entered twice"),
        (["--grid", "absent.toml"], "cannot be read"),
    ],
)
def test_the_command_refuses_with_the_cause(fit_release, arguments, words):
    with pytest.raises(CommandError, match=words):
        command(*arguments)


def test_the_command_fails_if_its_base_fit_does(fit_release):
    with (
        patch("modelling.fits.execution.run_sampler", failing),
        pytest.raises(CommandError, match="The disk is full"),
    ):
        command("--only", "R0 prior")
