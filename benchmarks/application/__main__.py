import argparse
import os
import sys
import tempfile
from pathlib import Path

import django

from benchmarks import application


def main() -> None:
    parser = argparse.ArgumentParser(description=application.__doc__)
    parser.add_argument("folder", type=Path, help="holds the second-wave study's published files")
    parser.add_argument("--scale", type=int, nargs="+", default=[1, 10])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"NPIDB_HOME": home, "NPIDB_BROKER_PREFIX": f"npidb-bench-{os.getpid()}:"}
        os.environ["DJANGO_SETTINGS_MODULE"] = "npidb.settings"
        django.setup()
        from benchmarks.application.measurements import Report, measure

        report = Report()
        for scale in options.scale:
            measure(options.folder, scale, report)
    if report.missed:
        sys.exit(f"{report.missed} targets were missed.")


if __name__ == "__main__":
    main()
