"""Every benchmark in turn, under a line that names the hardware.

    python -m benchmarks [FOLDER]

FOLDER holds the published studies' files; by default, `data` in NPIDB_REFERENCE_DATA. The
application is measured on SQLite, and also on PostgreSQL if DATABASE_URL is set.
"""

import os
import platform
import subprocess
import sys
from pathlib import Path

import psutil


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    memory = psutil.virtual_memory().total / 2**30
    return (
        f"{names[0] if names else platform.processor()}, {os.cpu_count()} cores, {memory:.0f} GB, "
        f"{platform.system()}, Python {platform.python_version()}"
    )


def main() -> None:
    default = Path(os.environ.get("NPIDB_REFERENCE_DATA", "../shared")) / "data"
    folder = Path(sys.argv[1]) if sys.argv[1:] else default
    if not folder.is_dir():
        sys.exit(f"{folder} is not a folder. Give the one that holds the published studies' files.")
    databases = dict.fromkeys(["", os.environ.get("DATABASE_URL", "")])
    runs = [(["application", str(folder)], url) for url in databases]
    runs += [
        ([name, str(folder)], "")
        for name in ("feature_matrices", "sampler", "papers", "planted_errors")
    ]
    runs.append((["import_scaling"], ""))
    print(hardware(), flush=True)
    missed = []
    for (name, *arguments), url in runs:
        print(f"\n== {name}", flush=True)
        command = [sys.executable, "-m", f"benchmarks.{name}", *arguments]
        if subprocess.run(command, env=os.environ | {"DATABASE_URL": url}).returncode:
            missed.append(name)
    if missed:
        sys.exit(f"\nTargets were missed in: {', '.join(dict.fromkeys(missed))}.")


if __name__ == "__main__":
    main()
