"""Each paper's default fit, with nothing compiled beforehand.

    python -m benchmarks.papers FOLDER [NAME ...]

The names are those of `npidb reproduce`. Fails if a fit misses its figures, its time or its memory.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile

from modelling.reproduction.report import Report

MOST_SECONDS = 600
MOST_MEGABYTES = 4096


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", help="holds the published studies' files")
    parser.add_argument("names", nargs="*")
    options = parser.parse_args()
    command = [sys.executable, "-m", "npidb", "reproduce", options.folder, *options.names, "--json"]
    with tempfile.TemporaryDirectory() as home:
        cold = {"NPIDB_HOME": home, "DATABASE_URL": "", "JAX_COMPILATION_CACHE_DIR": ""}
        output = subprocess.check_output(command, env=os.environ | cold)
    reports = [Report.model_validate(analysis) for analysis in json.loads(output)["analyses"]]
    print(*(report.markdown() for report in reports), sep="\n\n")
    if missed := [
        report.title
        for report in reports
        if report.misses or report.seconds > MOST_SECONDS or report.peak_megabytes > MOST_MEGABYTES
    ]:
        sys.exit(f"Missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
