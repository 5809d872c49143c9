"""Running the sampler in a process of its own, the only one that imports JAX."""

import logging
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path

from curation.errors import Refusal
from curation.jobs import Interrupted
from modelling.inference.job import REFUSED, Progress, parse_progress

logger = logging.getLogger(__name__)

LOG_FILE = "stderr.log"
SECONDS_BETWEEN_LOOKS = 0.2


def run_sampler(
    folder: Path, on_progress: Callable[[Progress], None], stop: threading.Event
) -> None:
    """Run the job in this folder to its end, or until `stop` is set.

    Raises Interrupted if the process was killed, and Refusal if it failed by itself.
    """
    # The child finds its code where this process did, and never in the working directory.
    command = [sys.executable, "-P", "-m", "modelling.inference", str(folder)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    with (
        (folder / LOG_FILE).open("wb") as log,
        subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=log) as process,
    ):
        threading.Thread(target=_kill_on, args=(stop, process), daemon=True).start()
        try:
            for line in process.stdout or ():
                if progress := parse_progress(line):
                    on_progress(progress)
            process.wait()
        finally:
            process.kill()
    if process.returncode:
        raise _failure(process.returncode, (folder / LOG_FILE).read_text(errors="replace"))


def _kill_on(stop: threading.Event, process: subprocess.Popen[bytes]) -> None:
    while process.poll() is None:
        if stop.wait(SECONDS_BETWEEN_LOOKS):
            process.kill()
            return


def _failure(exit_code: int, log: str) -> Exception:
    if exit_code < 0:
        hint = ", perhaps for want of memory" if -exit_code == signal.SIGKILL else ""
        return Interrupted(f"The sampler was killed by {signal.Signals(-exit_code).name}{hint}.")
    last_line = log.strip().rpartition("\n")[2]
    if exit_code == REFUSED:
        return Refusal(last_line)
    logger.error("The sampler exited with code %s:\n%s", exit_code, log)
    return Refusal(f"The sampler stopped with an error. {last_line}")
