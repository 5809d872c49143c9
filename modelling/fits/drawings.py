"""Which figures a fit has, what each is drawn from, and the words that go with it."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from django.utils.text import capfirst

from modelling.figures import heatmaps, priors
from modelling.figures.forest import Series, forest
from modelling.figures.regions import regional_curves
from modelling.figures.style import Caption, short
from modelling.fits import reading
from modelling.models.fits import Fit

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def effects(fit: Fit) -> "Figure":
    return comparison([fit])


def ranks(fit: Fit) -> "Figure":
    return heatmaps.ranks(fit.result, fit.labels)


def correlations(fit: Fit) -> "Figure":
    return heatmaps.correlations(fit.result, fit.labels)


def prior_and_posterior(fit: Fit) -> "Figure":
    prior = next(curve for curve in fit.info.priors(fit.plan.settings) if curve.name == "effect")
    draws = reading.draws_of(fit)[list(fit.result.features)]
    return priors.prior_against_posterior(prior, draws, fit.labels, f"{fit.info.effect_kind} (%)")


def priors_and_delays(fit: Fit) -> "Figure":
    return priors.priors_and_delays(fit.info.priors(fit.plan.settings), columns=4)


DRAWINGS: dict[str, Callable[[Fit], "Figure"]] = {
    draw.__name__: draw
    for draw in (effects, ranks, correlations, prior_and_posterior, priors_and_delays)
}


def region(fit: Fit, code: str) -> "Figure":
    name, curves = reading.region_name(fit, code), reading.curves_of(fit, code)
    return regional_curves(name, code, curves, reading.matrix_of(fit), fit.labels)


def comparison(fits: Sequence[Fit]) -> "Figure":
    series = [Series(_legend(fit), fit.result.effects, fit.info.point_estimate) for fit in fits]
    labels = {name: label for fit in reversed(fits) for name, label in fit.labels.items()}
    kinds = {fit.info.effect_kind for fit in fits}
    kind = kinds.pop() if len(kinds) == 1 else "reduction, as each model defines it"
    return forest(series, labels, f"{capfirst(kind)} (%)")


def caption(fit: Fit, figure: str) -> Caption:
    notes = {
        "effects": f"{_intervals(fit)} {reading.CAVEAT}",
        "prior_and_posterior": f"The posterior draws are those of the {fit.info.interval_kind}.",
    }
    return Caption(fit.warnings, [notes.get(figure, ""), source_of(fit)])


def comparison_caption(fits: Sequence[Fit]) -> Caption:
    return Caption(
        reading.warnings_of(fits),
        [
            *(f"Fit {fit.pk}: {fit.info.effect_kind}. {_intervals(fit)}" for fit in fits),
            reading.CAVEAT,
        ],
    )


def _intervals(fit: Fit) -> str:
    return (
        f"Markers show the {fit.info.point_estimate}; thick and thin lines the 50% and 95% "
        f"{fit.info.interval_kind}."
    )


def _legend(fit: Fit) -> str:
    return f"{short(str(fit), 60)} ({fit.model}, release {fit.release.number})"


def source_of(fit: Fit) -> str:
    return (
        f"{fit.study}, release {fit.release.number} ({fit.release.content_hash[:10]}), "
        f"recipe {fit.recipe['name']}, {fit.model} model, fit {fit.pk}."
    )
