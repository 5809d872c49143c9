"""Layouts with a row for each day."""

import numpy as np

from modelling.recipes import series
from modelling.recipes.layouts.panel import LeftOut, Panel, Rows


def every_day(panel: Panel) -> Rows:
    country = panel.snapshot.country_of(panel.unit.region.code)
    columns = {
        "cases": panel.cases,
        "deaths": panel.deaths,
        "country": np.full(len(panel.window), country, dtype=object),
    }
    for column, name in panel.recipe.multipliers:
        if name:
            columns[column] = series.multiplier(panel.snapshot, panel.unit, name, panel.window)
    return Rows(np.arange(len(panel.window)), columns)


def outbreak(panel: Panel) -> Rows:
    """From a lead-in before the first unmasked cases until some weeks after the last measure."""
    options = panel.recipe.outbreak
    observed = np.flatnonzero(~np.isnan(panel.cases))
    if not observed.size:
        raise LeftOut("they have no unmasked cases")
    last_measure = _last_measure(panel)
    if options.ends_after_last_measure and last_measure is not None:
        observed = observed[observed <= last_measure + options.days_after_last_measure]
    if not observed.size:
        raise LeftOut("their cases begin too long after their last measure")
    first, last = observed[0], observed[-1]
    lead_in = np.full(options.lead_in_days, np.nan)
    return Rows(
        np.arange(first - options.lead_in_days, last + 1),
        {
            "cases": np.r_[lead_in, panel.cases[first : last + 1]],
            "deaths": np.r_[lead_in, panel.deaths[first : last + 1]],
        },
    )


def _last_measure(panel: Panel) -> int | None:
    """The day by which every feature in use has reached its peak."""
    region = panel.unit.region
    for name in (region.code, region.name, *region.aliases):
        if day := panel.recipe.outbreak.last_measure.get(name):
            return panel.window.index(day)
    used = [values for values in panel.features.values() if (values > 0).any()]
    return max((int(np.nanargmax(values)) for values in used), default=None)
