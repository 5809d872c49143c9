"""Running jobs exactly once, though brokers lose and repeat messages and workers die."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, Generic, TypeVar

from celery import current_app
from django.apps import apps
from django.conf import settings
from django.db import Error as DatabaseError
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F, Q, QuerySet
from django.dispatch import Signal
from django.utils import timezone

from curation.errors import Refusal
from curation.models.jobs import Job

logger = logging.getLogger(__name__)
J = TypeVar("J", bound=Job)

MOST_ATTEMPTS = 3
MISSED_HEARTBEATS = 6
HEARTBEATS_BETWEEN_MESSAGES = 12
HEARTBEATS_OF_PATIENCE = 60

# Sent by the job's class, with `pk`, once it has succeeded, failed or been cancelled. A process
# may die before it sends this, so nothing that must happen should rest on it alone.
job_finished = Signal()


class Interrupted(Exception):  # noqa: N818
    """The work was cut short through no fault of its input, so another attempt may succeed."""


def enqueue(job: Job) -> None:
    """Tell the workers about the job once the transaction commits."""
    transaction.on_commit(lambda: _send(type(job), job.pk))


def cancel(jobs: QuerySet[J]) -> int:
    """Cancel those not yet finished. A running job notices at its next heartbeat."""
    unfinished = jobs.filter(status__in=Job.UNFINISHED)
    return _end(unfinished, Job.Status.CANCELLED)


class Lease(Generic[J]):
    """One attempt's hold on a job. `lost` is set once the job is cancelled or given to another."""

    def __init__(self, job: J) -> None:
        self.job = job
        self.lost = threading.Event()

    def update(self, **fields: Any) -> bool:
        """Write to the job's row, unless this attempt no longer holds it."""
        held = _rows(type(self.job)).filter(
            pk=self.job.pk, status=Job.Status.RUNNING, attempts=self.job.attempts
        )
        if not held.update(heartbeat_at=timezone.now(), **fields):
            self.lost.set()
        return not self.lost.is_set()

    def report(self, progress: dict[str, Any]) -> None:
        """Show how far the work has come. The work goes on even if the database does not answer."""
        try:
            self.update(progress=progress)
        except DatabaseError:
            connection.close()

    def finish(self, status: Job.Status, **fields: Any) -> bool:
        """Record the outcome, waiting out a restart of the database rather than lose the work."""
        for beats_left in reversed(range(HEARTBEATS_OF_PATIENCE)):
            try:
                held = self.update(status=status, finished_at=timezone.now(), **fields)
                break
            except (InterfaceError, OperationalError):
                if not beats_left or connection.in_atomic_block:
                    raise
                connection.close()
                time.sleep(settings.HEARTBEAT_SECONDS)
        if held:
            _announce(type(self.job), self.job.pk)
        return held


def run(model: type[J], pk: int, work: Callable[[Lease[J]], dict[str, Any] | None]) -> None:
    """Claim the job and do `work`, which returns fields to store with its success.

    Does nothing if the job is not queued, so a repeated message is harmless.
    """
    now = timezone.now()
    queued = _rows(model).filter(pk=pk, status=Job.Status.QUEUED)
    if not queued.update(
        status=Job.Status.RUNNING, attempts=F("attempts") + 1, started_at=now, heartbeat_at=now
    ):
        return
    lease = Lease(_rows(model).get(pk=pk))
    try:
        with _heartbeat(lease):
            fields = work(lease) or {}
    except Refusal as refusal:
        lease.finish(Job.Status.FAILED, error=str(refusal))
    except Interrupted as interruption:
        if lease.job.attempts >= MOST_ATTEMPTS:
            lease.finish(Job.Status.FAILED, error=_gave_up(str(interruption)))
        elif lease.update(status=Job.Status.QUEUED, progress={}):
            _send(model, pk)
    except Exception as error:
        logger.exception("%s %s failed", model.__name__, pk)
        lease.finish(Job.Status.FAILED, error=f"{type(error).__name__}: {error}")
    else:
        lease.finish(Job.Status.SUCCEEDED, error="", **fields)


def recover() -> None:
    """Take back jobs whose worker has gone quiet, and repeat messages that may have been lost."""
    now = timezone.now()
    beat = timedelta(seconds=settings.HEARTBEAT_SECONDS)
    for model in apps.get_models():
        if not issubclass(model, Job):
            continue
        abandoned = _rows(model).filter(
            status=Job.Status.RUNNING, heartbeat_at__lt=now - MISSED_HEARTBEATS * beat
        )
        spent = abandoned.filter(attempts__gte=MOST_ATTEMPTS)
        _end(spent, Job.Status.FAILED, error=_gave_up("Its worker stopped."))
        abandoned.update(status=Job.Status.QUEUED, sent_at=None, progress={})
        waiting = _rows(model).filter(status=Job.Status.QUEUED).order_by("pk")
        # Only the first in line is repeated, or a long queue would fill the broker with copies.
        overdue = Q(
            pk=waiting.values_list("pk", flat=True).first(),
            sent_at__lt=now - HEARTBEATS_BETWEEN_MESSAGES * beat,
        )
        for pk in list(waiting.filter(Q(sent_at=None) | overdue).values_list("pk", flat=True)):
            if not _send(model, pk):
                return


def repeat(step: Callable[[], object], until: threading.Event) -> threading.Thread:
    """Call `step` once a heartbeat on a thread of its own, through any database outage."""

    def loop() -> None:
        while not until.wait(settings.HEARTBEAT_SECONDS):
            try:
                step()
            except DatabaseError as error:
                logger.warning("The database is not answering: %s", error)
            finally:
                connection.close()

    thread = threading.Thread(target=loop, daemon=True)
    thread.start()
    return thread


@contextmanager
def _heartbeat(lease: Lease[J]) -> Iterator[None]:
    done = threading.Event()
    repeat(lease.update, until=done)
    try:
        yield
    finally:
        done.set()


def _end(jobs: QuerySet[J], status: Job.Status, **fields: Any) -> int:
    ended = 0
    for pk in list(jobs.values_list("pk", flat=True)):
        if jobs.filter(pk=pk).update(status=status, finished_at=timezone.now(), **fields):
            _announce(jobs.model, pk)
            ended += 1
    return ended


def _announce(model: type[Job], pk: int) -> None:
    transaction.on_commit(lambda: job_finished.send_robust(model, pk=pk))


def _send(model: type[Job], pk: int) -> bool:
    try:
        current_app.send_task(model.task_name, args=[pk], queue=model.queue, retry=False)
    except Exception as error:  # Each transport raises its own kinds.
        logger.warning("%s %s waits for the broker: %s", model.__name__, pk, error)
        return False
    _rows(model).filter(pk=pk).update(sent_at=timezone.now())
    return True


def _rows(model: type[J]) -> QuerySet[J]:
    return model._default_manager.all()


def _gave_up(cause: str) -> str:
    return f"{cause} Gave up after {MOST_ATTEMPTS} attempts."
