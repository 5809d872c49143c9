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
    from curation import jobs

    jobs.repeat(jobs.recover, until=threading.Event())
