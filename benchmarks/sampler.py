"""The sampler's speed and memory on the second-wave study.

    python -m benchmarks.sampler [FOLDER] [--only default-fit|speed-up|scaling]

FOLDER holds the study's published files. Each measurement runs in a fresh process. Fails if a
target is missed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import django
import pandas as pd

from modelling.inference import results
from modelling.inference.catalogue import model_info
from modelling.inference.job import FitJob
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.process import configure_process

SHARMA = model_info("sharma")
COPIES = 10
GIGABYTE = 1e9
# Keeps as many draws of the curves, and so as much memory, as a default fit, at a step per draw.
MEMORY_PROBE = {"chains": 1, "warmup": 20, "draws": 400, "tree_depth": 1}


class Figure(NamedTuple):
    name: str
    value: float
    least: float | None = None
    most: float | None = None

    @property
    def missed(self) -> bool:
        too_low = self.least is not None and self.value < self.least
        return too_low or (self.most is not None and self.value > self.most)

    def __str__(self) -> str:
        bounds = {"at least": self.least, "at most": self.most}
        target = "".join(f"{words} {x:g}" for words, x in bounds.items() if x is not None)
        return f"  {self.name:52}{self.value:10.4g}  {target}{'  MISSED' * self.missed}".rstrip()


def second_wave(folder: Path) -> FeatureMatrix:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "npidb.settings")
    django.setup()
    from curation.loaders.catalogue import read_published
    from modelling.recipes.catalogue import recipe_for
    from modelling.recipes.engine import build_matrix

    snapshot = read_published("sharma", folder).snapshot()
    return build_matrix(snapshot, recipe_for(snapshot))


def job_for(matrix: FeatureMatrix, **sampler: Any) -> FitJob:
    on_cpu = SHARMA.sampler.changed({"device": "cpu", **sampler})
    return FitJob(SHARMA.name, SHARMA.Settings(), on_cpu, matrix)


def run(job: FitJob, folder: Path) -> tuple[results.Summary, float]:
    """A fit as a worker runs it, and the seconds from its start to its exit."""
    job.write(folder)
    began = time.perf_counter()
    command = [sys.executable, "-m", "modelling.inference", str(folder)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return results.read_summary(folder / results.SUMMARY_FILE), time.perf_counter() - began


def _call(measurement: str, matrix: FeatureMatrix) -> Any:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    from benchmarks import sampler_timings

    return getattr(sampler_timings, measurement)(matrix)


def on_one_core(measurement: str, matrix: FeatureMatrix) -> Any:
    """Call a function of `sampler_timings`, which must import JAX only after it is pinned."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        return process.submit(_call, measurement, matrix).result()


def default_fit(matrix: FeatureMatrix, folder: Path) -> list[Figure]:
    """The default fit, on every core, with nothing compiled beforehand"""
    summary, seconds = run(replace(job_for(matrix), cache=folder / "compiled"), folder)
    diagnostics = summary.diagnostics
    parameters = {parameter.name: parameter for parameter in diagnostics.parameters}
    slowest = min(diagnostics.parameters, key=lambda parameter: parameter.min_ess)
    gaps = [
        abs(summary.effect(name).median - published.value)
        for name, published in SHARMA.published.items()
    ]
    return [
        Figure("seconds", seconds, most=180),
        Figure("processor seconds", summary.seconds.cpu),
        Figure("peak memory, GB", summary.peak_memory / GIGABYTE, most=4),
        Figure("steps per draw", diagnostics.steps_per_draw),
        Figure("divergences", diagnostics.divergences, most=0),
        Figure("effects: worst R-hat", diagnostics.max_rhat, most=results.MAX_RHAT),
        Figure("effects: fewest effective draws", diagnostics.min_ess, least=results.MIN_ESS),
        Figure("effects: furthest from the paper, points", max(gaps), most=2),
        Figure("walk's scale: R-hat", parameters["walk_sd"].max_rhat, most=1.02),
        Figure("walk's scale: effective draws", parameters["walk_sd"].min_ess, least=200),
        Figure(f"slowest parameter ({slowest.name}): R-hat", slowest.max_rhat),
        Figure(f"slowest parameter ({slowest.name}): effective draws", slowest.min_ess),
    ]


def speed_up(matrix: FeatureMatrix, _: Path) -> list[Figure]:
    """The tuned sampler against the plain model under a diagonal mass matrix, on one core"""
    tuned, plain = on_one_core("race", matrix)
    figures = []
    for name, pace in {"tuned": tuned, "baseline": plain}.items():
        figures += [
            Figure(f"{name}: step size", pace.step_size),
            Figure(f"{name}: acceptance", pace.acceptance),
            Figure(f"{name}: steps per draw", pace.steps),
            Figure(f"{name}: ms per step", 1000 * pace.seconds / pace.steps),
            Figure(f"{name}: effective draws per draw", pace.effective_draws),
        ]
    return [*figures, Figure("speed-up", tuned.per_second / plain.per_second, least=200)]


def scaling(matrix: FeatureMatrix, folder: Path) -> list[Figure]:
    """Ten copies of every region against one"""
    table = matrix.table
    copies = [table.assign(region=table["region"] + f" {copy}") for copy in range(COPIES)]
    sizes = matrix, matrix.with_table(pd.concat(copies, ignore_index=True))
    small, large = (1000 * on_one_core("gradient_seconds", size) for size in sizes)
    least, most = (run(job_for(size, **MEMORY_PROBE), folder)[0].peak_memory for size in sizes)
    return [
        Figure("ms per gradient", small),
        Figure("ms per gradient, ten times the regions", large),
        Figure("growth in time per gradient", large / small, most=12),
        Figure("peak memory, GB", least / GIGABYTE),
        Figure("peak memory, ten times the regions, GB", most / GIGABYTE),
        Figure("growth in memory", most / least, most=12),
    ]


PARTS = {"default-fit": default_fit, "speed-up": speed_up, "scaling": scaling}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="default: $NPIDB_REFERENCE_DATA")
    parser.add_argument("--only", choices=PARTS)
    options = parser.parse_args()
    if not (published := options.folder or os.environ.get("NPIDB_REFERENCE_DATA")):
        parser.error("name the folder that holds the study's published files")
    matrix = second_wave(Path(published))

    configure_process()
    missed = []
    for part in [PARTS[options.only]] if options.only else PARTS.values():
        print(part.__doc__, flush=True)
        with tempfile.TemporaryDirectory() as folder:
            figures = part(matrix, Path(folder))
        print(*figures, sep="\n", flush=True)
        missed += [figure.name for figure in figures if figure.missed]
    if missed:
        sys.exit(f"Missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
