"""The growth-ratio regression's entry in the catalogue."""

import numpy as np

from modelling.inference.description import ModelInfo, PriorCurve, Published
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.ge.design import (
    chosen_rows,
    control_columns,
    held_out_rows,
    selectors,
)
from modelling.inference.models.ge.settings import GeSettings
from modelling.inference.prior_curves import density_curve, shifted_gamma_curve
from modelling.inference.problems import listed, regions_of
from modelling.inference.settings import SamplerSettings

FEWEST_ROWS = 3


def data_problems(matrix: FeatureMatrix, settings: GeSettings) -> list[str]:
    return _absences(matrix, settings) or _row_problems(matrix, settings)


def _absences(matrix: FeatureMatrix, settings: GeSettings) -> list[str]:
    rows = settings.rows
    needed = [
        "growth_ratio",
        rows.baseline_column,
        *selectors(rows),
        *["day"] * bool(rows.last_day),
    ]
    if missing := [name for name in needed if name not in matrix.table]:
        return [
            f"The feature matrix lacks these columns: {listed(missing)}. "
            "Choose a recipe that makes growth ratios, such as ge or ge_vaccination."
        ]
    named = [rows.region, *settings.validation.held_out_regions]
    if strays := [code for code in named if code and code not in matrix.regions]:
        return [f"The feature matrix has no rows for {listed(strays)}."]
    return []


def _row_problems(matrix: FeatureMatrix, settings: GeSettings) -> list[str]:
    chosen = chosen_rows(matrix, settings.rows)
    fitted = int((chosen & ~held_out_rows(matrix, settings)).sum())
    if fitted < FEWEST_ROWS:
        return [
            f"The chosen rows hold {fitted} growth ratios to fit, and {FEWEST_ROWS} are needed. "
            "Widen the choice of wave, group, week or region, or hold out fewer regions."
        ]
    problems = []
    for name in ("growth_ratio", settings.rows.baseline_column):
        values = matrix.column(name)
        if (unusable := chosen & ~(np.isfinite(values) & (values > 0))).any():
            problems.append(f"{name} must be above 0; it is not in {regions_of(matrix, unusable)}.")
    problems += [
        f"{name} is unknown in {regions_of(matrix, unknown)}. "
        "Add the covariate, or leave those regions out."
        for name in control_columns(matrix)
        if (unknown := chosen & ~np.isfinite(matrix.column(name))).any()
    ]
    return problems


def priors(settings: GeSettings) -> list[PriorCurve]:
    shape, shift = settings.effects.shape, settings.effects.control_shift
    return [
        shifted_gamma_curve(
            shape, settings.effects.npi_shift, "reduction in growth at full intensity (%)"
        ),
        density_curve(
            "control",
            "Coefficient of one control",
            "fall in log growth",
            (0.005 - shift, 1.5),
            lambda x: (x + shift) ** (shape - 1) * np.exp(-x),
        ),
    ]


GE = ModelInfo(
    name="ge",
    title="Regression on weekly growth ratios (Ge et al. 2021)",
    suits="For a quick look at many countries and waves, or at vaccination.",
    citation=(
        "Ge Y, et al. Effects of worldwide interventions and vaccination on COVID-19 between "
        "waves and countries. medRxiv 2021.03.31.21254702 (2021)."
    ),
    package="modelling.inference.models.ge",
    recipe="ge",
    Settings=GeSettings,
    sampler=SamplerSettings(draws=750, target_acceptance=0.95),
    data_problems=data_problems,
    priors=priors,
    effect_kind="reduction in the growth ratio, at the NPI's mean intensity",
    # The paper gives interquartile ranges, which would be mistaken for 95% intervals here.
    published={
        "schools": Published(5.53),
        "gatherings": Published(24.01),
        "facial_coverings": Published(24.93),
        "international_travel": Published(11.23),
    },
)
