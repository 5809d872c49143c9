"""Which figures a sweep has, what each is drawn from, and the words that go with it."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

from django.utils.text import capfirst

from curation.errors import NotFound
from modelling.figures import validation as figures
from modelling.figures.style import Caption
from modelling.figures.sweeps import Medians, sensitivity
from modelling.fits import reading
from modelling.fits.drawings import source_of
from modelling.models.fits import SIMULATED
from modelling.sweeps import validation
from modelling.sweeps.grids import Kind
from modelling.sweeps.later_period import LaterPeriodTest
from modelling.sweeps.results import LARGEST_MODERATE, LARGEST_SMALL, Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORECASTS_PER_PAGE = 4
NAMES = ("sensitivity", "calibration", "forecasts", "recovery")
ROUGH = "Some of these fits did not converge: treat their figures as rough."


class Drawing(NamedTuple):
    draw: Callable[[], "Figure"]
    caption: Caption


def drawing_of(results: Results, name: str, page: int = 1) -> Drawing:
    """`page` counts the held-out regions of `forecasts`, a few at a time."""
    results.base.require_results()
    match name:
        case "sensitivity":
            draw, caption = _sensitivity(results)
        case "calibration":
            draw, caption = _calibration(results)
        case "forecasts":
            draw, caption = _forecasts(results, page)
        case "recovery":
            draw, caption = _recovery(results)
        case _:
            raise NotFound(f"A sweep has no figure “{name}”. Choose from {', '.join(NAMES)}.")
    source = f"Sweep {results.sweep.pk} of {source_of(results.base)}"
    return Drawing(draw, Caption(caption.warnings, [*caption.notes, source]))


def later_period_drawing(test: LaterPeriodTest) -> Drawing:
    series = {
        one.label: [
            figures.Pair(e.predicted.median, e.observed.median, e.observed.lower, e.observed.upper)
            for e in one.comparison.events
        ]
        for one in test.predictions
    }
    axes = "Predicted change in R (%)", "Observed change in R (%)"
    note = "A point for each event, with its 95% interval. Signs are reversed for liftings."
    caption = Caption(test.warnings, [note, source_of(test.later)])
    return Drawing(partial(figures.agreement, series, *axes), caption)


def _sensitivity(results: Results) -> Drawing:
    base, kinds = results.base, list(Kind)
    medians = [
        Medians(
            one.kind.label,
            kinds.index(one.kind),
            bool(one.fit.converged),
            {name: effect.median for name, effect in one.effects.items()},
        )
        for one in results.compared
    ]
    axis = f"{capfirst(base.info.effect_kind)} (%)"
    bounds = LARGEST_SMALL, LARGEST_MODERATE
    draw = partial(sensitivity, results.base_effects, medians, base.labels, axis, bounds)
    note = f"Markers are medians; bands are the base fit's {base.info.interval_kind}."
    return Drawing(draw, Caption(results.warnings, [f"{note} {reading.CAVEAT}"]))


def _calibration(results: Results) -> Drawing:
    rows, curves = validation.calibration(results), defaultdict(list)
    for row in rows:
        curves[row.label].append((row.level, row.share))
    caption = _caption(results, [row.converged for row in rows], "predicted counts")
    return Drawing(partial(figures.calibration, curves), caption)


def _forecasts(results: Results, page: int) -> Drawing:
    first = (page - 1) * FORECASTS_PER_PAGE
    shown = validation.forecasts(results)[first : first + FORECASTS_PER_PAGE] if page > 0 else []

    def draw() -> "Figure":
        curves_of = cache(reading.curves_of)
        regions = []
        for fit, code in shown:
            curves = curves_of(fit)
            regions.append((reading.region_name(fit, code), curves[curves["region"] == code]))
        return figures.forecasts(regions)

    converged = [bool(fit.converged) for fit, _ in shown]
    return Drawing(draw, _caption(results, converged, "such page of held-out regions"))


def _recovery(results: Results) -> Drawing:
    rows = validation.recovery(results)
    pairs = [figures.Pair(row.truth, row.median, row.lower, row.upper) for row in rows]
    series = {"Median and 95% interval": pairs}
    draw = partial(figures.agreement, series, "True effect (%)", "Estimate (%)")
    warnings, _ = _caption(results, [row.converged for row in rows], "finished simulation")
    return Drawing(draw, Caption(warnings, ["The counts are simulated."]))


def _caption(results: Results, converged: list[bool], what: str) -> Caption:
    """Refuses a figure that would have nothing in it."""
    if not converged:
        raise NotFound(f"{results.sweep} has no {what}.")
    return Caption([SIMULATED] * results.base.simulated + [ROUGH] * (not all(converged)))
