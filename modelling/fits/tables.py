"""A fit's results as tables to download. Each says if the fit is unconverged or simulated."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from curation.errors import NotFound
from curation.reading.text import guarded
from modelling.fits import reading
from modelling.inference.results import Scenario
from modelling.models.fits import Fit


def effects(fit: Fit) -> pd.DataFrame:
    rows = [
        {"name": effect.name, "title": fit.labels[effect.name]}
        | effect.model_dump()
        | {"features": " ".join(effect.features)}
        for effect in fit.result.effects
    ]
    return pd.DataFrame(rows).assign(effect=fit.info.effect_kind, interval=fit.info.interval_kind)


def ranks(fit: Fit) -> pd.DataFrame:
    names = fit.result.features
    shares = [(name, *fit.result.ranks[name]) for name in names]
    return pd.DataFrame(shares, columns=["name", *(f"rank_{n + 1}" for n in range(len(names)))])


def correlations(fit: Fit) -> pd.DataFrame:
    names, values = fit.result.features, fit.result.correlations
    rows = [(one, other, values[one][other]) for one in names for other in names]
    return pd.DataFrame(rows, columns=["name", "other", "correlation"])


def parameters(fit: Fit) -> pd.DataFrame:
    return pd.DataFrame(
        one.model_dump(exclude={"estimate"}) | (one.estimate.model_dump() if one.estimate else {})
        for one in fit.result.diagnostics.parameters
    )


def coverage(fit: Fit) -> pd.DataFrame:
    rows = [
        (one.stream, one.held_out, one.count, level, share)
        for one in fit.result.coverage
        for level, share in zip(one.levels, one.shares, strict=True)
    ]
    return pd.DataFrame(rows, columns=["stream", "held_out", "count", "level", "share"])


SUMMARIES: dict[str, Callable[[Fit], pd.DataFrame]] = {
    table.__name__: table for table in (effects, ranks, correlations, parameters, coverage)
}
# These keep the columns that scripts expect, so only their file names carry the warnings.
DATA: dict[str, Callable[[Fit], pd.DataFrame]] = {
    "draws": reading.draws_of,
    "curves": reading.curves_of,
    "features": lambda fit: reading.matrix_of(fit).table,
}


def table_of(fit: Fit, name: str) -> pd.DataFrame:
    """One of those above, or one that only the fit's model reports."""
    if name in DATA:
        return DATA[name](fit)
    if name in SUMMARIES:
        return _flagged(SUMMARIES[name](fit), fit)
    for table in fit.result.tables:
        if table.name == name:
            return _flagged(pd.DataFrame(table.rows, columns=list(table.columns)), fit)
    raise NotFound(f"{fit} has no table “{name}”.")


def comparison_table(fits: Sequence[Fit]) -> pd.DataFrame:
    parts = []
    for fit in fits:
        which: dict[str, Any] = {"fit": fit.pk, "model": fit.model, "release": fit.release.number}
        table = table_of(fit, "effects")
        parts.append(table.assign(**which)[[*which, *table.columns]])
    return pd.concat(parts)


def scenario_table(fit: Fit, scenario: Scenario) -> pd.DataFrame:
    rows = [
        {"quantity": "reduction", **scenario.reduction.model_dump()},
        {"quantity": "r", **scenario.r.model_dump()},
    ]
    asked = {
        "chance_below_one": scenario.chance_below_one,
        "starting_r": scenario.starting_r,
        "features": " ".join(scenario.features),
    }
    return _flagged(pd.DataFrame([row | asked for row in rows]), fit)


def as_csv(table: pd.DataFrame) -> bytes:
    """With no cell that a spreadsheet would run as a formula."""
    safe = table.rename(columns=guarded)
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = safe[name].map(lambda cell: guarded(cell) if isinstance(cell, str) else cell)
    return safe.to_csv(index=False, lineterminator="\n", float_format="%.10g").encode()


def file_stem(fits: Sequence[Fit], what: str) -> str:
    """A file name that keeps the fits' warnings, as in `sharma-fit-3-effects-not-converged`."""
    words = [fits[0].study.slug, "fit", *(str(fit.pk) for fit in fits), what]
    words += ["simulated"] * any(fit.simulated for fit in fits)
    words += ["not-converged"] * (not all(fit.converged for fit in fits))
    return "-".join(words)


def _flagged(table: pd.DataFrame, fit: Fit) -> pd.DataFrame:
    return table.assign(converged=fit.converged, simulated=fit.simulated)
