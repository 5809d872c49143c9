"""Run one fit, from its job to its results."""

import hashlib
import platform
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jax
import numpy as np
import pandas as pd

from modelling.inference import predictive, results, summaries
from modelling.inference.catalogue import model_info
from modelling.inference.devices import Placement, find_device
from modelling.inference.job import FitJob, Progress
from modelling.inference.layout import Layout
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.problems import listed, refuse
from modelling.inference.process import peak_memory
from modelling.inference.sampling import draw_curves, sample
from modelling.inference.warm_start import WarmStart

LIBRARIES = ("jax", "jaxlib", "numpyro", "numpy", "scipy", "pandas", "arviz")


@dataclass(frozen=True)
class FitResult:
    """`draws` and `curves` are as `results.read_draws` and `results.read_curves` describe them."""

    summary: results.Summary
    draws: pd.DataFrame
    curves: pd.DataFrame
    posterior: Any  # ArviZ's InferenceData
    warm_start: WarmStart

    def write(self, folder: Path) -> None:
        """The summary comes last, so that a folder which has one is complete."""
        folder.mkdir(parents=True, exist_ok=True)
        self.draws.to_csv(folder / results.DRAWS_FILE, index=False, float_format="%.7g")
        self.curves.to_csv(
            folder / results.CURVES_FILE,
            index=False,
            float_format="%.7g",
            compression={"method": "gzip", "compresslevel": 3, "mtime": 0},
        )
        self.posterior.to_netcdf(str(folder / results.POSTERIOR_FILE))
        self.warm_start.write(folder / results.WARM_START_FILE)
        unfinished = folder / f"{results.SUMMARY_FILE}.part"
        unfinished.write_text(self.summary.model_dump_json(indent=2), encoding="utf-8")
        unfinished.replace(folder / results.SUMMARY_FILE)


def fit(
    job: FitJob,
    on_progress: Callable[[Progress], None] = lambda _: None,
    *,
    vectorised: bool | None = None,
) -> FitResult:
    """Raises FitError if the job cannot be run. Chains are vectorised on a GPU by default."""
    began, began_cpu = time.perf_counter(), time.process_time()
    info, matrix, sampler = model_info(job.model), job.matrix, job.sampler
    refuse(info.problems(matrix, job.settings))
    device = find_device(sampler.device)
    if job.cache:
        _keep_compiled_code_in(job.cache)
    total = sampler.chains * (sampler.warmup + sampler.draws)
    on_progress(Progress(stage="preparing", done=0, total=total))

    model = info.build(matrix, job.settings)
    vectorised = device.platform != "cpu" if vectorised is None else vectorised
    placement = Placement(device, vectorised, model.double_precision)
    with placement.active():
        layout = Layout.of(model.start())
    names = model.effect_names(matrix)
    signature = hashlib.sha256(
        repr((info.name, layout, matrix.regions, names)).encode()
    ).hexdigest()
    warm = WarmStart.read(job.warm_start, signature) if job.warm_start else None
    samples = sample(model, layout, sampler, placement, warm, on_progress)
    warmup_seconds = time.perf_counter() - began - samples.sampling_seconds

    random = np.random.default_rng([sampler.seed, 1])
    groups = summaries.groups_of(matrix, names)
    reported, judged = (
        summaries.with_groups(effects, names, groups, model.combination)
        for effects in (
            model.reported_effects(samples.parameters, random),
            model.effects(samples.parameters),
        )
    )
    effects = summaries.summarise_effects(reported, judged, groups)
    judged_features = pd.DataFrame({name: judged[name].ravel() for name in names})
    curves = draw_curves(model, layout, placement, samples.vectors)
    curve_table = predictive.curve_table(matrix, curves, random)
    labels = {"feature": names, "region": matrix.regions, "country": matrix.countries}
    diagnostics = summaries.diagnose(samples, effects)
    provenance = {
        "verdict": " ".join([f"{diagnostics.verdict}.", *diagnostics.advice]),
        "model": info.name,
        "settings": job.settings.model_dump_json(),
        "sampler": sampler.model_dump_json(),
    }
    posterior = summaries.inference_data(samples, reported, model.axes, labels, provenance)
    warm_start_unused = bool(job.warm_start) and not samples.warm_started
    summary = results.Summary(
        model=info.name,
        effects=effects,
        diagnostics=diagnostics,
        combination=model.combination,
        ranks=summaries.rank_shares(judged_features),
        correlations=summaries.correlations(judged_features),
        coverage=predictive.coverage(curve_table),
        tables=model.tables(samples.parameters, curves, matrix),
        notes=_notes(matrix, names, warm_start_unused=warm_start_unused),
        versions={"python": platform.python_version()}
        | {name: version(name) for name in LIBRARIES},
        device=placement.description,
        warm_started=samples.warm_started,
        peak_memory=peak_memory(),
        seconds=results.Seconds(
            warmup=warmup_seconds,
            sampling=samples.sampling_seconds,
            total=time.perf_counter() - began,
            cpu=time.process_time() - began_cpu,
        ),
    )
    warm_start = WarmStart(signature, *samples.tuned)
    return FitResult(summary, _draw_table(reported), curve_table, posterior, warm_start)


def _keep_compiled_code_in(folder: Path) -> None:
    jax.config.update("jax_compilation_cache_dir", str(folder))
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)


def _draw_table(effects: summaries.NamedDraws) -> pd.DataFrame:
    shape = next(iter(effects.values())).shape
    index = pd.MultiIndex.from_product([range(size) for size in shape], names=results.DRAW_COLUMNS)
    return pd.DataFrame(
        {name: draws.ravel() for name, draws in effects.items()}, index
    ).reset_index()


def _notes(matrix: FeatureMatrix, names: tuple[str, ...], *, warm_start_unused: bool) -> list[str]:
    notes = []
    if unused := [name for name in names if (matrix.column(name) == 0).all()]:
        notes.append(f"Never in force, so the effect shown is only the prior: {listed(unused)}.")
    if warm_start_unused:
        notes.append("The base fit's tuning did not suit these data, so this fit did its own.")
    return notes
