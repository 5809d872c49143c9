"""What a fit reports, and readers for the files that it writes."""

from collections.abc import Sequence
from pathlib import Path
from typing import IO, Literal

import numpy as np
import pandas as pd
from pydantic import BaseModel

from modelling.inference.errors import FitError

SUMMARY_FILE = "summary.json"
DRAWS_FILE = "draws.csv"
CURVES_FILE = "curves.csv.gz"
POSTERIOR_FILE = "posterior.nc"
WARM_START_FILE = "warm_start.npz"
RESULT_FILES = (SUMMARY_FILE, DRAWS_FILE, CURVES_FILE, POSTERIOR_FILE, WARM_START_FILE)
DRAW_COLUMNS = ("chain", "draw")

MAX_RHAT = 1.01
MIN_ESS = 400
QUANTILES = {"median": 0.5, "lower": 0.025, "upper": 0.975, "lower_50": 0.25, "upper_50": 0.75}

Combination = Literal["multiplicative", "additive"]


class Estimate(BaseModel, frozen=True):
    """A posterior with its central 95% and 50% intervals."""

    median: float
    mean: float
    lower: float
    upper: float
    lower_50: float
    upper_50: float

    @classmethod
    def of(cls, draws: np.ndarray) -> "Estimate":
        quantiles = np.quantile(draws, list(QUANTILES.values()))
        return cls(mean=np.mean(draws), **dict(zip(QUANTILES, quantiles, strict=True)))


class Effect(Estimate, frozen=True):
    """A per cent reduction. `features` lists a group's members, and is empty for a feature."""

    name: str
    rhat: float
    ess: float
    features: tuple[str, ...] = ()


class ParameterDiagnostics(BaseModel, frozen=True):
    """The worst figures among one parameter's elements; `estimate` is given for a scalar."""

    name: str
    size: int
    max_rhat: float
    min_ess: float
    estimate: Estimate | None = None


class Diagnostics(BaseModel, frozen=True):
    """`max_rhat` and `min_ess` (rank-normalised, bulk) are over the features' effects."""

    divergences: int
    max_rhat: float
    min_ess: float
    steps_per_draw: float = 0
    step_size: float = 0
    parameters: tuple[ParameterDiagnostics, ...] = ()

    @property
    def advice(self) -> list[str]:
        """Each mark that was missed, and what to do about it."""
        advice = []
        if self.divergences:
            advice.append(
                f"{self.divergences} of the draws diverged, so the estimates may be biased. "
                "Raise the target acceptance, to 0.95 or more."
            )
        if self.max_rhat > MAX_RHAT:
            advice.append(
                f"The chains disagree: R-hat is {self.max_rhat:.3f} and should be at most "
                f"{MAX_RHAT}. Run more warm-up and more draws."
            )
        if self.min_ess < MIN_ESS:
            advice.append(
                f"One effect has only {int(self.min_ess)} effective draws and needs {MIN_ESS} "
                "for a steady interval. Run more draws."
            )
        return advice

    @property
    def converged(self) -> bool:
        return not self.advice

    @property
    def verdict(self) -> str:
        return "Converged" if self.converged else "Not converged: treat these estimates as rough"


class Seconds(BaseModel, frozen=True):
    """Wall-clock time. `warmup` includes compiling; `cpu` is processor time over all cores."""

    warmup: float
    sampling: float
    total: float
    cpu: float = 0


class Coverage(BaseModel, frozen=True):
    """The share of counts inside the central predictive interval of each nominal level."""

    stream: Literal["cases", "deaths"]
    held_out: bool
    count: int
    levels: tuple[float, ...]
    shares: tuple[float, ...]

    def at(self, level: float) -> float:
        return self.shares[self.levels.index(level)]


class Table(BaseModel, frozen=True):
    """Figures that only one model reports, ready to show as they are."""

    name: str
    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str | int | float | None, ...], ...]
    note: str = ""


class Summary(BaseModel, frozen=True):
    """`effects` holds the features, then the groups.

    `ranks[feature][k]` is the share of draws in which that feature has the (k + 1)th largest
    effect, and `correlations[a][b]` is the correlation between two features' effects.
    """

    format: Literal[1] = 1
    model: str
    effects: tuple[Effect, ...]
    diagnostics: Diagnostics
    seconds: Seconds
    combination: Combination = "multiplicative"
    ranks: dict[str, tuple[float, ...]] = {}
    correlations: dict[str, dict[str, float]] = {}
    coverage: tuple[Coverage, ...] = ()
    tables: tuple[Table, ...] = ()
    notes: tuple[str, ...] = ()
    versions: dict[str, str] = {}
    device: str = "cpu"
    warm_started: bool = False
    peak_memory: int = 0  # Bytes, of the whole process; 0 where the system does not say.

    @property
    def features(self) -> tuple[str, ...]:
        return tuple(effect.name for effect in self.effects if not effect.features)

    @property
    def converged(self) -> bool:
        return self.diagnostics.converged

    @property
    def verdict(self) -> str:
        return self.diagnostics.verdict

    @property
    def advice(self) -> list[str]:
        return self.diagnostics.advice

    def effect(self, name: str) -> Effect:
        return {effect.name: effect for effect in self.effects}[name]


class Scenario(BaseModel, frozen=True):
    features: tuple[str, ...]
    starting_r: float
    reduction: Estimate
    r: Estimate
    chance_below_one: float


def read_summary(source: Path | IO[bytes]) -> Summary:
    content = source.read_bytes() if isinstance(source, Path) else source.read()
    return Summary.model_validate_json(content)


def read_draws(source: Path | IO[bytes]) -> pd.DataFrame:
    """`chain`, `draw`, and the per cent effect of every feature and group."""
    return pd.read_csv(source)


def read_curves(source: Path | IO[bytes], region: str | None = None) -> pd.DataFrame:
    """A row per region, date and quantity (`r`, `infections`, `cases` or `deaths`).

    Each has the columns of an `Estimate`. Counts have predictive intervals, the `observed` or
    `held_out` count, and its `pit`: where it falls in its predictive distribution, from 0 to 1.
    """
    curves = pd.read_csv(
        source, compression="gzip", dtype={"region": str}, keep_default_na=False, na_values=[""]
    )
    return curves if region is None else curves[curves["region"] == region]


def combine(effects: np.ndarray, combination: Combination) -> np.ndarray:
    """The joint per cent reduction of the per cent effects along the last axis."""
    if combination == "additive":
        return effects.sum(axis=-1)
    return 100 * (1 - np.prod(1 - effects / 100, axis=-1))


def scenario(
    summary: Summary, draws: pd.DataFrame, features: Sequence[str], starting_r: float
) -> Scenario:
    """What these features do together to `starting_r`, draw by draw."""
    chosen = list(dict.fromkeys(features))
    if unknown := [name for name in chosen if name not in summary.features]:
        raise FitError(f"This fit has no feature called {', '.join(unknown)}.")
    if not 0 < starting_r < np.inf:
        raise FitError("The starting R must be a number above 0.")
    reduction = combine(draws[chosen].to_numpy(dtype=float), summary.combination)
    r = starting_r * (1 - reduction / 100)
    return Scenario(
        features=tuple(chosen),
        starting_r=starting_r,
        reduction=Estimate.of(reduction),
        r=Estimate.of(r),
        chance_below_one=np.mean(r < 1),
    )
