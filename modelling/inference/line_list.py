"""Delay distributions fitted to a line list: one row of dates per patient."""

import datetime
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import BaseModel
from scipy import optimize, stats

from modelling.inference.errors import FitError

ONSET = "onset"
OUTCOMES = ("confirmation", "admission", "death")
Outcome = Literal["confirmation", "admission", "death"]

# Onsets later than this many days before extraction have not had time to show their long delays.
CENSORING_MARGIN = {"confirmation": 30, "admission": 30, "death": 60}
FEWEST_ROWS = 20

# Mean and sd of LogNormal(1.63, 0.5), the incubation period that Banholzer et al. assume.
INCUBATION = (float(np.exp(1.755)), float(np.exp(1.755) * np.sqrt(np.expm1(0.25))))

# Each family from two positive numbers: a typical delay, and a shape for which 2 is a fair start.
FAMILIES: dict[str, Callable[[float, float], Any]] = {
    "gamma": lambda mean, shape: stats.gamma(shape, scale=mean / shape),
    "weibull": lambda scale, shape: stats.weibull_min(shape, scale=scale),
    "log_normal": lambda median, shape: stats.lognorm(1 / shape, scale=median),
    "negative_binomial": lambda mean, shape: stats.nbinom(shape, shape / (shape + mean)),
}


class Candidate(BaseModel, frozen=True):
    """One family at its best fit. Mean and sd, in days, determine it."""

    family: str
    mean: float
    sd: float
    aic: float


class FittedDelay(BaseModel, frozen=True):
    """All that is kept of a line list. `candidates` come best first; `left_out` counts rows."""

    format: Literal[1] = 1
    outcome: Outcome
    candidates: tuple[Candidate, ...]
    rows_used: int
    left_out: dict[str, int]

    @property
    def best(self) -> Candidate:
        return self.candidates[0]

    def changes(self, model: str, incubation: tuple[float, float] = INCUBATION) -> dict[str, float]:
        """The changes to a model's settings that give its delay this mean and variance.

        Models whose delay starts at infection get `incubation` (mean, sd) added to it.
        """
        count = {"confirmation": "case", "death": "death"}.get(self.outcome)
        mean, variance = self.best.mean + incubation[0], self.best.sd**2 + incubation[1] ** 2
        if count and model in ("sharma", "later_period"):
            return {
                f"delays.onset_to_{count}_mean": self.best.mean,
                f"delays.onset_to_{count}_sd": self.best.sd,
            }
        if count and model == "brauner":
            # A negative binomial cannot be narrower than a Poisson; 100 is close to that limit.
            dispersion = mean**2 / max(variance - mean, mean**2 / 100)
            return {f"delays.{count}_mean": mean, f"delays.{count}_dispersion": dispersion}
        if count == "case" and model == "banholzer":
            log_variance = np.log1p(variance / mean**2)
            return {
                "delays.report_log_mean": float(np.log(mean) - log_variance / 2),
                "delays.report_log_sd": float(np.sqrt(log_variance)),
            }
        raise FitError(f"The {model} model has no delay from onset to {self.outcome}.")


def fit_delay(
    line_list: pd.DataFrame,
    outcome: Outcome = "confirmation",
    *,
    first_onset: datetime.date | None = None,
    last_onset: datetime.date | None = None,
    extracted: datetime.date | None = None,
) -> FittedDelay:
    """Fit four families to the days from onset to `outcome`, and rank them by AIC.

    The columns `onset`, `confirmation`, `admission` and `death` hold dates or ISO text; only the
    first and the outcome's are needed. `last_onset` defaults to a safe margin before `extracted`,
    and that to the latest date in the list.
    """
    if outcome not in OUTCOMES:
        raise FitError(f"A delay ends in one of these: {', '.join(OUTCOMES)}.")
    if missing := [name for name in (ONSET, outcome) if name not in line_list]:
        raise FitError(f"The line list has no column called {' or '.join(missing)}.")
    dates = pd.DataFrame({n: _dates(line_list[n]) for n in (ONSET, *OUTCOMES) if n in line_list})
    onset = dates[ONSET]
    latest = pd.Timestamp(extracted or dates.max().max())
    last = pd.Timestamp(last_onset or latest - pd.Timedelta(days=CENSORING_MARGIN[outcome]))
    reasons = {
        f"no date of onset or {outcome}": onset.isna() | dates[outcome].isna(),
        "a date before onset": dates.lt(onset, axis=0).any(axis=1),
        "onset too early": onset < pd.Timestamp(first_onset or onset.min()),
        "onset too recent": onset > last,
    }
    kept, left_out = pd.Series(True, dates.index), {}
    for reason, rows in reasons.items():
        if count := int((kept & rows).sum()):
            left_out[reason] = count
        kept &= ~rows
    days = (dates[outcome] - onset)[kept].dt.days.to_numpy()
    if len(days) < FEWEST_ROWS:
        lost = "".join(f"; {count} had {reason}" for reason, count in left_out.items())
        raise FitError(f"{len(days)} rows are usable and {FEWEST_ROWS} are needed{lost}.")
    if days.min() == days.max():
        raise FitError(f"Every delay is {days[0]} days, so there is no distribution to fit.")
    candidates = sorted((_fit(family, days) for family in FAMILIES), key=lambda fit: fit.aic)
    return FittedDelay(
        outcome=outcome, candidates=tuple(candidates), rows_used=len(days), left_out=left_out
    )


def _dates(column: pd.Series) -> pd.Series:
    text = column.astype("string").str.strip().fillna("").reset_index(drop=True)
    # Times of day and zones are dropped unread: a delay is a difference of calendar dates.
    dates = pd.to_datetime(text.str[:10], format="%Y-%m-%d", errors="coerce")
    if (unread := dates.isna() & (text != "")).any():
        row = int(unread.to_numpy().argmax()) + 1
        raise FitError(f"Row {row}: {column.name} is not a date like 2020-10-28.")
    return dates


def _fit(family: str, days: np.ndarray) -> Candidate:
    lags, counts = np.unique(days, return_counts=True)

    def deviance(log_parameters: np.ndarray) -> float:
        # The chance of each whole day puts continuous and discrete families on one scale.
        delay = FAMILIES[family](*np.exp(log_parameters))
        chances = delay.sf(lags - 0.5) - delay.sf(lags + 0.5)
        return -2 * counts @ np.log(np.maximum(chances, np.finfo(float).tiny))

    start = np.log([days.mean(), 2])
    best = optimize.minimize(deviance, start, method="Nelder-Mead", bounds=[(-10, 10), (-2, 10)])
    delay = FAMILIES[family](*np.exp(best.x))
    return Candidate(family=family, mean=delay.mean(), sd=delay.std(), aic=best.fun + 4)
