from argparse import ArgumentParser
from typing import Any

from django.db import connection

from curation.commands import NpidbCommand
from npidb.celery import app

QUEUES = ("default", "fits")


class Command(NpidbCommand):
    help = "Run a Celery worker, which takes one job at a time."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--queue",
            action="append",
            choices=QUEUES,
            help="default takes imports and exports, fits takes fits; both if not given",
        )

    def handle(self, queue: list[str] | None, **_options: Any) -> None:
        connection.close()
        queues = ",".join(queue or QUEUES)
        quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        app.worker_main(["--quiet", "worker", "--pool=solo", f"--queues={queues}", *quiet])
