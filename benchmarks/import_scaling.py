"""Time and memory of previewing simulated files, each four times the size of the one before.

    python -m benchmarks.import_scaling

Cost is in proportion if the figures for a thousand rows hold steady as the files grow.
"""

import time
import tracemalloc
from collections.abc import Callable
from datetime import date
from typing import Any

from curation.codebook import preset_codebook
from curation.importing.counts import plan_counts
from curation.importing.entries import plan_entries
from curation.importing.plans import Plan
from curation.periods import Window
from curation.reading.files import File
from curation.reading.layouts.catalogue import READERS
from curation.reading.options import Options
from curation.reading.report import Report

WINDOW = Window(date(2020, 1, 1), date(2020, 7, 18))
SIZES = (2_000, 8_000, 32_000)
OPTIONS = Options(unknown_regions="create", on_overlap="later")
PLANNERS: dict[str, Callable[..., Plan]] = {"entries": plan_entries, "counts": plan_counts}
# The kind of import, the header, and a row from its region, its day and its number.
FILES = {
    "entries": ("entries", "region,npi,start,end,value,quote", "R{0},masks,{1},{1},2,Order {2}"),
    "overlapping entries": ("entries", "region,npi,start,end", "R,curfew,{1},"),
    "daily table": ("entries", "region,date,curfew,masks,retail", "R{0},{1},1,2,0"),
    "counts": ("counts", "region,date,total_cases,deaths", "R{0},{1},{2},3"),
}


def preview(kind: str, file: File) -> None:
    report = Report()
    found: list[Any] = READERS[kind].read(file, preset_codebook("sharma"), WINDOW, OPTIONS, report)
    PLANNERS[kind](found, {}, WINDOW, OPTIONS, report)
    report.require_no_problems()


def main() -> None:
    print(f"{'file':<22}{'rows':>8}{'CPU ms/1,000':>14}{'MB/1,000':>10}")
    for name, (kind, header, row) in FILES.items():
        for size in SIZES:
            rows = (
                row.format(n // len(WINDOW), WINDOW.day(n % len(WINDOW)), n) for n in range(size)
            )
            file = File(name, "\n".join([header, *rows, ""]).encode())
            started = time.process_time()
            preview(kind, file)
            seconds = time.process_time() - started
            tracemalloc.start()
            preview(kind, file)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            print(f"{name:<22}{size:>8,}{1e6 * seconds / size:>14.0f}{peak / 1e3 / size:>10.2f}")


if __name__ == "__main__":
    main()
