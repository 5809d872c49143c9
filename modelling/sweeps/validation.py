"""Checks of the model itself, read from whichever of a sweep's fits bear on them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from modelling.fits.reading import draws_of
from modelling.inference.errors import FitError
from modelling.inference.models.ge.tables import compare_fits
from modelling.inference.results import Coverage
from modelling.models.fits import Fit
from modelling.recipes.schema import PLACEBO
from modelling.sweeps.grids import Kind
from modelling.sweeps.results import Finished, Results

MOST_SUBSETS_COMPARED = 6


class Calibration(NamedTuple):
    """The share of counts inside the central predictive interval of one nominal level."""

    stream: str
    held_out: bool
    counts: int
    level: float
    share: float
    converged: bool

    @property
    def label(self) -> str:
        return f"{'Held-out' if self.held_out else 'Fitted'} {self.stream} ({self.counts:,})"


class Check(NamedTuple):
    """An estimate whose true value is known."""

    condition: str
    effect: str
    title: str
    truth: float
    median: float
    lower: float
    upper: float
    covered: bool
    converged: bool


class Score(NamedTuple):
    """Mean squared errors of held-out growth ratios: the model's, and that of a plain mean."""

    condition: str
    regions: int
    error: float
    error_of_one_draw: float
    error_of_mean: float
    anova_p: float | None
    converged: bool


class Difference(NamedTuple):
    first: str
    second: str
    effect: str
    first_median: float
    second_median: float
    chance_second_is_larger: float
    wilcoxon_p: float
    converged: bool


class Forecast(NamedTuple):
    fit: Fit
    region: str


def calibration(results: Results) -> list[Calibration]:
    """The base fit's own counts, and all conditions' held-out counts pooled."""
    own = results.base.result.coverage if results.base.succeeded else ()
    found = [(results.base, one) for one in own if not one.held_out]
    for one in _forecasting(results):
        found += [(one.fit, part) for part in one.fit.result.coverage if part.held_out]
    pools: dict[tuple[str, bool], list[tuple[Fit, Coverage]]] = defaultdict(list)
    for fit, part in found:
        pools[part.stream, part.held_out].append((fit, part))
    rows = []
    for (stream, held_out), pool in pools.items():
        counts = [part.count for _, part in pool]
        shares = np.average([part.shares for _, part in pool], axis=0, weights=counts).tolist()
        converged = all(fit.converged for fit, _ in pool)
        rows += [
            Calibration(stream, held_out, sum(counts), level, share, converged)
            for level, share in zip(pool[0][1].levels, shares, strict=True)
        ]
    return rows


def forecasts(results: Results) -> list[Forecast]:
    return [Forecast(o.fit, code) for o in _forecasting(results) for code in o.condition.held_out]


def placebos(results: Results) -> list[Check]:
    return [
        _check(one, PLACEBO, "Placebo", 0)
        for one in results.finished
        if "recipe.timing.placebo_seed" in one.condition.changes and PLACEBO in one.effects
    ]


def recovery(results: Results) -> list[Check]:
    """Each feature's estimate from counts that were simulated with a known effect."""
    simulated = [one for one in results.finished if one.kind == Kind.RECOVERY]
    fits = Fit.objects.filter(pk__in=[one.fit.pk for one in simulated])
    changes = dict(fits.values_list("pk", "data_changes"))
    return [
        _check(one, name, results.base.labels[name], truth)
        for one in simulated
        for name, truth in changes[one.fit.pk][-1].get("effects", {}).items()
        if name in one.effects
    ]


def cross_validation(results: Results) -> list[Score]:
    return [
        Score(
            one.condition.name,
            scores["Regions held out"],
            scores["Mean squared error"],
            scores["Mean squared error of one draw"],
            scores["Mean squared error of the fitted rows' mean"],
            scores["ANOVA p"],
            bool(one.fit.converged),
        )
        for one in results.finished
        for table in one.fit.result.tables
        if table.name == "cross_validation" and (scores := dict(table.model_dump()["rows"]))
    ]


def subsets(results: Results) -> list[Difference]:
    """Each pair of waves, or of groups, compared effect by effect."""
    analyses = defaultdict(list)
    for one in results.finished:
        if one.kind == Kind.SUBSETS:
            analyses[one.condition.analysis].append(one)
    return [row for fits in analyses.values() for row in _compared(fits[:MOST_SUBSETS_COMPARED])]


def _compared(finished: list[Finished]) -> Iterator[Difference]:
    drawn = [(one, draws_of(one.fit)) for one in finished]
    for (first, first_draws), (second, second_draws) in combinations(drawn, 2):
        names = first.condition.name, second.condition.name
        converged = bool(first.fit.converged and second.fit.converged)
        try:
            rows = compare_fits(first_draws, second_draws).model_dump()["rows"]
        except FitError:  # They have no effect in common.
            continue
        for effect, one, other, per_cent, p_value in rows:
            yield Difference(*names, effect, one, other, per_cent / 100, p_value, converged)


def _forecasting(results: Results) -> list[Finished]:
    return [one for one in results.compared if one.condition.held_out]


def _check(one: Finished, name: str, title: str, truth: float) -> Check:
    effect = one.effects[name]
    interval = effect.median, effect.lower, effect.upper
    covered = effect.lower <= truth <= effect.upper
    return Check(
        one.condition.name, name, title, truth, *interval, covered, bool(one.fit.converged)
    )
