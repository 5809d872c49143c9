"""A sweep's results as tables to download."""

import json
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from curation.errors import NotFound
from modelling.models.fits import Fit
from modelling.models.sweeps import Condition, Sweep
from modelling.sweeps import validation
from modelling.sweeps.results import Influence, Results, Stability

BASE = "Base fit"
ESTIMATES = ("median", "mean", "lower", "upper", "lower_50", "upper_50", "rhat", "ess")
DIAGNOSTICS = ("divergences", "max_rhat", "min_ess")
CONDITION_COLUMNS = ("condition", "analysis", "kind", "status", "converged", "in_shares", "fit")

SUMMARIES: dict[str, tuple[Callable[[Results], Sequence[Any]], tuple[str, ...]]] = {
    "stability": (Results.stability, Stability._fields),
    "influence": (Results.influence, Influence._fields),
    "calibration": (validation.calibration, validation.Calibration._fields),
    "placebos": (validation.placebos, validation.Check._fields),
    "recovery": (validation.recovery, validation.Check._fields),
    "cross_validation": (validation.cross_validation, validation.Score._fields),
    "subsets": (validation.subsets, validation.Difference._fields),
}


def table_of(results: Results, name: str) -> pd.DataFrame:
    """`effects`, `conditions`, or one of `SUMMARIES`."""
    if name in SUMMARIES:
        rows, columns = SUMMARIES[name]
        table = pd.DataFrame(rows(results), columns=list(columns))
    elif name in ("effects", "conditions"):
        table = (_effects if name == "effects" else _conditions)(results)
    else:
        raise NotFound(f"{results.sweep} has no table “{name}”.")
    return table.assign(base_converged=results.base.converged, simulated=results.base.simulated)


def file_stem(sweep: Sweep, what: str) -> str:
    return f"{sweep.study.slug}-sweep-{sweep.pk}-{what}" + "-simulated" * sweep.base.simulated


def _described(results: Results) -> list[tuple[tuple[Any, ...], Condition | None, Fit | None]]:
    """The cells of `CONDITION_COLUMNS` for the base fit and then each condition, skipped or not."""
    base, counted = results.base, {one.condition.pk for one in results.counted}
    rows: list[Any] = [((BASE, "", "", base.status, base.converged, False, base.pk), None, base)]
    for row in (*results.conditions, *results.skipped):
        state = row.status, row.fit and row.fit.converged, row.pk in counted, row.fit_id
        rows.append(((row.name, row.analysis, row.kind, *state), row, row.fit))
    return rows


def _effects(results: Results) -> pd.DataFrame:
    """A condition without results has one row, with no effect."""
    rows = []
    for cells, _, fit in _described(results):
        effects = fit.result.effects if fit and fit.succeeded else ()
        figures = [(e.name, *(getattr(e, key) for key in ESTIMATES)) for e in effects]
        rows += [(*cells, *more) for more in figures or [(None,) * (1 + len(ESTIMATES))]]
    return pd.DataFrame(rows, columns=[*CONDITION_COLUMNS, "effect", *ESTIMATES])


def _conditions(results: Results) -> pd.DataFrame:
    rows = []
    for cells, condition, fit in _described(results):
        result = fit.result if fit and fit.succeeded else None
        rows.append(
            dict(zip(CONDITION_COLUMNS, cells, strict=True))
            | {key: result and getattr(result.diagnostics, key) for key in DIAGNOSTICS}
            | {
                "cpu_seconds": result and result.seconds.cpu,
                "warm_started": result and result.warm_started,
                "reused": condition and condition.reused,
                "changes": json.dumps(condition.changes if condition else {}, ensure_ascii=False),
                "reason": (fit and fit.error) or (condition and condition.skipped),
            }
        )
    return pd.DataFrame(rows)
