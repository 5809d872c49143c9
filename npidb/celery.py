"""The Celery app. Each worker also watches for jobs that another has dropped."""

import os
import threading
from typing import Any

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "npidb.settings")

app = Celery("npidb")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()


@signals.worker_ready.connect
def watch_for_dropped_jobs(**_details: Any) -> None:
    from django.conf import settings

    from curation import jobs

    def watch() -> None:
        jobs.recover()
        (settings.NPIDB_HOME / "worker-alive").touch()  # For a container's health check.

    jobs.repeat(watch, until=threading.Event())


@signals.setup_logging.connect
def keep_djangos_logging(**_details: Any) -> None:
    """Celery leaves logging alone if anything listens to this signal."""
