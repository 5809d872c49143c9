"""The web server and its workers, as one thing to start and stop."""

import logging
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.core.servers.basehttp import get_internal_wsgi_application
from waitress import create_server

from curation.errors import Refusal

logger = logging.getLogger(__name__)

QUEUES = ("default", "fits")
LARGEST_REQUEST_BYTES = 256 * 2**20


def listen(port: int) -> Any:
    """A web server on the loopback address, bound but not yet answering."""
    if not 0 <= port <= 65535:
        raise Refusal(f"A port is a number from 0 to 65535, not {port}.")
    try:
        return create_server(
            get_internal_wsgi_application(),
            host="127.0.0.1",
            port=port,
            threads=8,
            connection_limit=500,
            max_request_body_size=LARGEST_REQUEST_BYTES,
        )
    except OSError as error:
        raise Refusal(f"Cannot listen on port {port}: {error.strerror}. Try --port.") from None


def run(server: Any) -> None:
    """Serve until interrupted, with a worker for each queue so that a fit delays no import."""
    for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, signal.default_int_handler)
    with _workers():
        server.run()


@contextmanager
def _workers() -> Iterator[None]:
    workers = {queue: _start_worker(queue) for queue in QUEUES}
    stopping = threading.Event()

    def replace_the_dead() -> None:
        while not stopping.wait(5):
            for queue, worker in workers.items():
                if worker.poll() is not None:
                    logger.warning("The %s worker stopped; starting another.", queue)
                    workers[queue] = _start_worker(queue)

    supervisor = threading.Thread(target=replace_the_dead)
    supervisor.start()
    try:
        yield
    finally:
        stopping.set()
        supervisor.join()
        # Killing is safe: the database owns every job, and the next worker takes it up again.
        for worker in workers.values():
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(worker.pid, signal.SIGKILL)
            worker.wait()


def _start_worker(queue: str) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-P", "-m", "npidb", "worker", "--queue", queue, "--attached"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)
