"""`python -m modelling.inference FOLDER` runs the job in a folder and writes its results there."""

import argparse
import os
import sys
import threading
import time
from pathlib import Path

from modelling.inference.process import configure_process

PARENT_CHECK_SECONDS = 0.5


def exit_with_parent() -> None:
    """A worker that is killed cannot stop its fit, so the fit watches for that itself."""
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(PARENT_CHECK_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m modelling.inference", description=__doc__)
    parser.add_argument("folder", type=Path, help="written by FitJob.write")
    folder = parser.parse_args().folder
    exit_with_parent()
    configure_process()

    # NumPy and JAX read their settings on import.
    from modelling.inference.errors import FitError
    from modelling.inference.job import REFUSED, FitJob

    try:
        job = FitJob.read(folder)
        from modelling.inference.fitting import fit

        result = fit(job, lambda progress: print(progress.model_dump_json(), flush=True))
    except FitError as error:
        print(" ".join(str(error).split()), file=sys.stderr)
        return REFUSED
    result.write(folder)
    return 0


if __name__ == "__main__":
    sys.exit(main())
