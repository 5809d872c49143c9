import os
import signal
import sys
import threading
import warnings
from argparse import SUPPRESS, ArgumentParser
from typing import Any

from celery.exceptions import SecurityWarning
from django.db import connection

from curation.commands import NpidbCommand
from npidb.celery import app
from npidb.serving import QUEUES


class Command(NpidbCommand):
    help = "Run a Celery worker, which takes one job at a time."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--queue",
            action="append",
            choices=QUEUES,
            help="default takes imports and exports, fits takes fits; both if not given",
        )
        parser.add_argument("--attached", action="store_true", help=SUPPRESS)

    def handle(self, queue: list[str] | None, attached: bool, **_options: Any) -> None:
        connection.close()
        if attached:
            warnings.simplefilter("ignore", SecurityWarning)  # About root; `serve` is the user's.
            threading.Thread(target=_die_with_parent, daemon=True).start()
        queues = ",".join(queue or QUEUES)
        quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        app.worker_main(["--quiet", "worker", "--pool=solo", f"--queues={queues}", *quiet])


def _die_with_parent() -> None:
    """The parent holds the other end of standard input, which closes however the parent ends."""
    os.read(sys.stdin.fileno(), 1)
    os.killpg(0, signal.SIGKILL)
