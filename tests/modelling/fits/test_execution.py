import errno
import time
from datetime import timedelta
from unittest.mock import patch

import pytest
from django.core.files.storage import FileSystemStorage
from django.db import OperationalError, connection
from django.utils import timezone

from curation import jobs
from curation.errors import NotFound
from modelling.actions.fits import cancel_fit, queue_fit, start_fit
from modelling.fits import files
from modelling.fits.execution import run_here, run_in_turn
from modelling.fits.reading import curves_of, draws_of, fit_report, matrix_of
from modelling.models.fits import NOT_CONVERGED, SIMULATED, Fit
from modelling.views.fits.downloads import netcdf_response


def stored_files(settings):
    return {path.name for path in (settings.MEDIA_ROOT / "fits").rglob("*") if path.is_file()}


def test_a_finished_fit_has_its_files_and_leaves_no_scratch(finished_fit, settings):
    assert stored_files(settings) == set(files.KEPT_FILES)
    assert not list((settings.NPIDB_HOME / "cache" / "running").iterdir())


@pytest.mark.slow
def test_results_are_written_to_and_read_from_s3(
    queued_fit, replayed_sampler, real_results, s3_environment, settings, monkeypatch
):
    for name, value in s3_environment.items():
        monkeypatch.setenv(name, value)
    bucket = {"bucket_name": "npidb", "endpoint_url": s3_environment["NPIDB_S3_ENDPOINT"]}
    s3 = {"BACKEND": "storages.backends.s3.S3Storage", "OPTIONS": bucket}
    settings.STORAGES = settings.STORAGES | {"default": s3}

    fit = run_here(queued_fit)
    assert (fit.status, stored_files(settings)) == ("succeeded", set())
    assert (len(draws_of(fit)), len(curves_of(fit, "A"))) == (60, 4 * 91)
    assert matrix_of(fit).regions == ("A", "B", "C")
    assert netcdf_response(fit).getvalue() == (real_results / "posterior.nc").read_bytes()

    files.discard(fit.folder)
    with pytest.raises(NotFound, match="missing from the file storage"):
        draws_of(fit)


def test_the_report_has_effects_diagnostics_and_provenance(finished_fit, fit_release):
    report = fit_report(finished_fit)
    effects = {effect["name"]: effect for effect in report["effects"]}
    assert effects["curfew"]["lower"] < effects["curfew"]["median"] < effects["curfew"]["upper"]
    assert "curfew" in effects["all"]["features"]
    assert {"divergences", "max_rhat", "min_ess"} <= report["diagnostics"].keys()
    assert {"warmup", "sampling"} <= report["seconds"].keys()
    assert {"npidb", "jax"} <= report["versions"].keys()
    assert (report["release_hash"], report["device"]) == (fit_release.content_hash, "cpu")
    assert (report["converged"], report["warnings"][0]) == (False, NOT_CONVERGED)


def test_the_report_has_the_same_keys_before_there_are_results(queued_fit, replayed_sampler):
    waiting = fit_report(queued_fit)
    assert (waiting["status"], waiting["effects"], waiting["diagnostics"]) == ("queued", [], None)
    assert waiting.keys() == fit_report(run_here(queued_fit)).keys()


def test_a_persons_fit_overtakes_those_in_the_background(analyst, queued_fit, replayed_sampler):
    cancel_fit(actor=analyst, fit=queued_fit)
    first, second = (queue_fit(actor=analyst, plan=queued_fit.plan, background=True) for _ in "12")
    single = queue_fit(actor=analyst, plan=queued_fit.plan)

    run_in_turn(first.pk)
    assert list(Fit.objects.filter(status="succeeded").order_by("started_at")) == [single, first]
    assert Fit.objects.get(status="queued") == second


def test_a_fit_is_given_the_tuning_of_a_base_that_has_results(
    analyst, finished_fit, replayed_sampler
):
    unfinished = queue_fit(actor=analyst, plan=finished_fit.plan)
    for base in (finished_fit, unfinished):
        assert run_here(queue_fit(actor=analyst, plan=finished_fit.plan, base=base)).succeeded
    assert [job.warm_start is not None for job in replayed_sampler] == [False, True, False]


def test_simulated_counts_replace_the_real_ones_and_are_labelled(analyst, finished_fit):
    change = {"kind": "simulate_counts", "effects": {"curfew": 50}, "seed": 3}
    fit = run_here(start_fit(actor=analyst, model="sharma", data_changes=[change]))
    real, simulated = matrix_of(finished_fit).table, matrix_of(fit).table
    assert not real["cases"].equals(simulated["cases"])
    assert real["curfew"].equals(simulated["curfew"])
    assert SIMULATED in fit.warnings
    assert SIMULATED not in finished_fit.warnings


def test_a_full_disk_fails_the_fit_and_leaves_no_file(queued_fit, replayed_sampler, settings):
    save = FileSystemStorage._save

    def run_out_of_space(storage, name, content):
        saved = save(storage, name, content)
        if name.endswith(".nc"):
            raise OSError(errno.ENOSPC, "No space left on device")
        return saved

    with patch.object(FileSystemStorage, "_save", run_out_of_space):
        fit = run_here(queued_fit)
    assert (fit.status, fit.summary, fit.folder) == ("failed", None, "")
    assert fit.error == "The results could not be stored: No space left on device."
    assert stored_files(settings) == set()


def test_a_fit_cancelled_at_the_last_moment_keeps_nothing(
    analyst, queued_fit, replayed_sampler, settings
):
    store = files.store

    def store_then_cancel(*arguments):
        store(*arguments)
        cancel_fit(actor=analyst, fit=queued_fit)

    with patch.object(files, "store", store_then_cancel):
        fit = run_here(queued_fit)
    assert (fit.status, fit.summary) == ("cancelled", None)
    assert stored_files(settings) == set()


@pytest.fixture
def announced(django_capture_on_commit_callbacks):
    """Call a function, and get the fits that were announced as finished meanwhile."""

    def during(function):
        heard = []

        def listen(pk, **_):
            heard.append(Fit.objects.get(pk=pk).status)

        jobs.job_finished.connect(listen, sender=Fit)
        with django_capture_on_commit_callbacks(execute=True):
            function()
        return heard

    return during


def test_every_way_of_finishing_is_announced(analyst, queued_fit, replayed_sampler, announced):
    cancelled, dropped = (queue_fit(actor=analyst, plan=queued_fit.plan) for _ in "12")
    Fit.objects.filter(pk=dropped.pk).update(
        status="running", attempts=3, heartbeat_at=timezone.now() - timedelta(hours=1)
    )
    assert announced(lambda: run_here(queued_fit)) == ["succeeded"]
    assert announced(lambda: cancel_fit(actor=analyst, fit=cancelled)) == ["cancelled"]
    assert announced(jobs.recover) == ["failed"]
    assert Fit.objects.get(pk=dropped.pk).error == "Its worker stopped. Gave up after 3 attempts."


def test_a_command_takes_over_a_fit_whose_only_worker_has_died(queued_fit, replayed_sampler):
    an_hour_ago = timezone.now() - timedelta(hours=1)
    Fit.objects.update(status="running", attempts=1, heartbeat_at=an_hour_ago)
    with patch("modelling.fits.execution.time", wraps=time) as clock:
        clock.sleep.side_effect = [None, TimeoutError("It is still waiting.")]
        fit = run_here(queued_fit)
    assert (fit.status, fit.attempts) == ("succeeded", 2)


def test_of_a_long_queue_only_the_first_message_is_repeated(analyst, queued_fit):
    second, unsent = (queue_fit(actor=analyst, plan=queued_fit.plan) for _ in "12")
    long_ago = timezone.now() - timedelta(hours=1)
    Fit.objects.exclude(pk=unsent.pk).update(sent_at=long_ago)
    jobs.recover()
    assert set(Fit.objects.filter(sent_at__gt=long_ago)) == {queued_fit, unsent}

    cancel_fit(actor=analyst, fit=queued_fit)
    jobs.recover()
    assert Fit.objects.get(pk=second.pk).sent_at > long_ago


@pytest.mark.django_db(transaction=True)
def test_finished_work_outlasts_a_short_outage_of_the_database(queued_fit, settings):
    settings.HEARTBEAT_SECONDS = 0.01
    failures = []

    def fail_while_out(execute, *arguments):
        if failures:
            raise failures.pop()
        return execute(*arguments)

    def work(lease):
        failures.extend([OperationalError("the database is restarting")] * 3)
        lease.report({"stage": "sampling"})
        return {"folder": "kept"}

    with connection.execute_wrapper(fail_while_out):
        jobs.run(Fit, queued_fit.pk, work)
    queued_fit.refresh_from_db()
    assert (queued_fit.status, queued_fit.folder, failures) == ("succeeded", "kept", [])
