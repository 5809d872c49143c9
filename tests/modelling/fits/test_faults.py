"""Real workers, samplers and commands, killed and misused."""

import json
import signal
import subprocess
from contextlib import suppress

import psutil
import pytest
from celery import current_app

from curation import jobs
from modelling.actions.fits import cancel_fit, run_fit_again, start_fit
from modelling.fits.files import folder_of
from modelling.inference.results import DRAWS_FILE, POSTERIOR_FILE
from modelling.models.fits import Fit
from tests.fixtures.processes import NPIDB, run_npidb, shared_environment
from tests.helpers import wait_for

pytestmark = [pytest.mark.slow, pytest.mark.django_db(transaction=True)]

ENDLESS = {"chains": 4, "warmup": 30, "draws": 20_000}
FIT = ["fit", "autumn", "--model", "sharma"]


def sampler_of(parent):
    def find():
        for child in psutil.Process(parent.pid).children():
            with suppress(psutil.Error):
                if "modelling.inference" in child.cmdline():
                    return child
        return None

    return wait_for(find)


def has_exited(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def row_of(fit, **conditions):
    return wait_for(Fit.objects.filter(pk=fit.pk, **conditions).first, seconds=300)


def finished(fit):
    return row_of(fit, finished_at__isnull=False)


def test_a_killed_worker_leaves_no_sampler_and_the_next_one_runs_the_fit(
    real_results, queued_fit, start_worker, settings
):
    worker = start_worker()
    sampler = sampler_of(worker)
    row_of(queued_fit, progress__has_key="stage")
    sampler.suspend()
    worker.kill()
    worker.wait()
    sampler.resume()
    wait_for(lambda: has_exited(sampler))
    assert not list(settings.NPIDB_HOME.glob(f"cache/running/*/{DRAWS_FILE}"))

    start_worker()
    fit = finished(queued_fit)
    assert (fit.status, fit.attempts) == ("succeeded", 2)
    assert not list(settings.NPIDB_HOME.glob("cache/running/*"))


def test_a_sampler_killed_every_time_fails_the_fit_with_the_reason(queued_fit, worker):
    for _ in range(jobs.MOST_ATTEMPTS):
        sampler = sampler_of(worker)
        sampler.kill()
        wait_for(lambda: has_exited(sampler))  # noqa: B023
    fit = finished(queued_fit)
    assert (fit.status, fit.attempts) == ("failed", 3)
    assert "killed by SIGKILL" in fit.error


def test_a_message_delivered_twice_runs_once(real_results, analyst, queued_fit, start_worker):
    current_app.send_task(Fit.task_name, args=[queued_fit.pk], queue=Fit.queue)
    behind_both = run_fit_again(actor=analyst, fit=queued_fit, sampler=ENDLESS)
    start_worker()
    start_worker()
    first = finished(queued_fit)
    row_of(behind_both, status="running")
    cancel_fit(actor=analyst, fit=behind_both)
    assert (first.status, row_of(queued_fit).attempts) == ("succeeded", 1)


def test_cancelling_stops_the_sampler_and_frees_the_worker(
    real_results, analyst, fit_release, worker
):
    fit = start_fit(actor=analyst, model="sharma", sampler=ENDLESS)
    sampler = sampler_of(worker)
    row_of(fit, progress__stage="sampling", progress__seconds_left__gt=0)
    cancel_fit(actor=analyst, fit=fit)
    wait_for(lambda: has_exited(sampler), seconds=30)

    row_of(run_fit_again(actor=analyst, fit=fit), status="running")
    assert (row_of(fit).status, row_of(fit).attempts) == ("cancelled", 1)


def test_a_failed_write_leaves_no_half_result(real_results, queued_fit, start_worker, settings):
    folder = settings.MEDIA_ROOT / folder_of(queued_fit.pk, 1)
    (folder / POSTERIOR_FILE / "obstacle").mkdir(parents=True)
    start_worker()
    fit = finished(queued_fit)
    assert (fit.status, fit.summary, fit.folder) == ("failed", None, "")
    assert "could not be stored" in fit.error
    assert not [path for path in folder.rglob("*") if path.is_file()]


def test_asking_for_a_missing_gpu_gives_a_clear_error(fit_release):
    without_gpu = shared_environment() | {"CUDA_VISIBLE_DEVICES": ""}
    command = run_npidb(*FIT, "--device", "gpu", env=without_gpu)
    assert (command.returncode, command.stdout) == (1, "")
    assert "A GPU was asked for" in command.stderr
    assert "Traceback" not in command.stderr
    assert (Fit.objects.get().status, Fit.objects.get().attempts) == ("failed", 1)


def test_the_command_needs_no_worker_and_the_same_seed_gives_the_same_draws(
    real_results, fit_release
):
    quick = ["--chains=2", "--warmup=30", "--draws=30", "--json"]
    command = run_npidb(*FIT, *quick, env=shared_environment())
    assert "Sampling: " in command.stderr
    with Fit.objects.get(pk=json.loads(command.stdout)["id"]).open(DRAWS_FILE) as draws:
        assert draws.read() == (real_results / DRAWS_FILE).read_bytes()


def test_stopping_the_command_cancels_its_fit(fit_release, spawn):
    command = spawn([*NPIDB, *FIT], env=shared_environment(), stderr=subprocess.PIPE, text=True)
    sampler = sampler_of(command)
    command.send_signal(signal.SIGTERM)
    assert "Traceback" not in command.communicate()[1]
    assert (command.returncode, Fit.objects.get().status) == (130, "cancelled")
    wait_for(lambda: has_exited(sampler))
