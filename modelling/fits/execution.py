"""Taking a fit from its row to its stored results, in a worker or in the `fit` command."""

import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from django.conf import settings

from curation import jobs
from curation.errors import Refusal
from modelling.fits import files
from modelling.fits.plans import npidb_version
from modelling.fits.runner import run_sampler
from modelling.inference.job import FitJob, Progress
from modelling.inference.results import SUMMARY_FILE, WARM_START_FILE, read_summary
from modelling.models.fits import Fit

Listener = Callable[[Progress], None]
SECONDS_BETWEEN_REPORTS = 1


def run_in_turn(pk: int) -> None:
    """Run this fit; if it is in the background, first run every queued fit that is not.

    Brokers differ in what they know of priority, so the rows decide it.
    """
    queued = Fit.objects.filter(status=Fit.Status.QUEUED).order_by("pk")
    if queued.filter(pk=pk, background=True).exists():
        while urgent := queued.filter(background=False).values_list("pk", flat=True).first():
            jobs.run(Fit, urgent, _attempt)
    jobs.run(Fit, pk, _attempt)


def run_here(fit: Fit, listener: Listener = lambda _: None) -> Fit:
    """Run the fit to its end without a worker. Should one claim it first, follow its progress."""
    while True:
        jobs.run(Fit, fit.pk, partial(_attempt, listener=listener))
        fit.refresh_from_db()
        if fit.is_finished:
            return fit
        if fit.progress:
            listener(Progress(**fit.progress))
        time.sleep(SECONDS_BETWEEN_REPORTS)
        jobs.recover()  # Should that worker die, nobody else may be left to notice.


def _attempt(lease: jobs.Lease[Fit], listener: Listener = lambda _: None) -> dict[str, Any]:
    fit, plan = lease.job, lease.job.plan
    for earlier in range(1, fit.attempts):
        files.discard(files.folder_of(fit.pk, earlier))
    stored = files.folder_of(fit.pk, fit.attempts)
    with _scratch_folder(fit) as folder:
        job = FitJob(
            model=fit.model,
            settings=plan.settings,
            sampler=plan.sampler,
            matrix=plan.matrix,
            warm_start=_fetch_warm_start(fit.base, folder),
            cache=compilation_cache(),
        )
        job.write(folder)
        run_sampler(folder, _reporter(lease, listener), stop=lease.lost)
        summary = read_summary(folder / SUMMARY_FILE)
        files.store(folder, stored)
    lease.report({})
    if lease.lost.is_set():
        files.discard(stored)
    versions = {"npidb": npidb_version(), **summary.versions}
    return {
        "summary": summary.model_dump(mode="json") | {"versions": versions},
        "converged": summary.converged,
        "folder": stored,
    }


def _reporter(lease: jobs.Lease[Fit], listener: Listener) -> Listener:
    """Tells the listener of every event, and the database of new stages and one event a second."""
    stage, reported_at = "", 0.0

    def report(progress: Progress) -> None:
        nonlocal stage, reported_at
        listener(progress)
        now = time.monotonic()
        if progress.stage != stage or now - reported_at >= SECONDS_BETWEEN_REPORTS:
            stage, reported_at = progress.stage, now
            lease.report(progress.model_dump(mode="json"))

    return report


@contextmanager
def _scratch_folder(fit: Fit) -> Iterator[Path]:
    """Named for the fit, so that the next attempt clears up after a worker that was killed."""
    scratch = settings.NPIDB_HOME / "cache" / "running"
    for left_behind in scratch.glob(f"{fit.pk}-*"):
        shutil.rmtree(left_behind, ignore_errors=True)
    folder = scratch / f"{fit.pk}-{fit.attempts}"
    folder.mkdir(parents=True, exist_ok=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _fetch_warm_start(base: Fit | None, folder: Path) -> Path | None:
    """A base fit only saves time, so one that has no results is no obstacle."""
    if base is not None:
        path = folder / f"base_{WARM_START_FILE}"
        with suppress(Refusal), base.open(WARM_START_FILE) as file:
            path.write_bytes(file.read())
            return path
    return None


def compilation_cache() -> Path:
    chosen = os.environ.get("JAX_COMPILATION_CACHE_DIR")
    return Path(chosen) if chosen else settings.NPIDB_HOME / "cache" / "compiled"
