"""The second-wave model's priors and delays. The defaults are the paper's."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from modelling.inference.delays import after_gamma, daily_weights, gamma_distribution
from modelling.inference.matrix import STREAMS
from modelling.inference.settings import Settings, setting


class EffectPrior(Settings):
    family: Literal["asymmetric_laplace", "normal", "half_normal"] = setting(
        "asymmetric_laplace",
        "Shape",
        "The asymmetric Laplace favours small reductions; the half-normal rules out increases.",
    )
    scale: float = setting(
        1 / 30,
        "Scale",
        "Larger values allow larger effects on log R. Try 0.15 with the normal shapes.",
        ge=0.001,
        le=10,
    )
    asymmetry: float = setting(
        0.5,
        "Asymmetry",
        "For the asymmetric Laplace: 0.5 gives an 80% chance of a reduction, and 1 gives 50%.",
        ge=0.1,
        le=10,
    )


class BasicReproduction(Settings):
    mean: float = setting(
        1.35, "Mean", "A region's R at the start, were no NPI in force.", ge=0.2, le=20
    )
    sd: float = setting(0.3, "Standard deviation", "How much regions differ.", ge=0.01, le=10)
    minimum: float = setting(0.1, "Minimum", "The prior is cut off below this.", ge=0.01, le=10)

    @model_validator(mode="after")
    def _mean_exceeds_minimum(self) -> Self:
        if self.mean <= self.minimum:
            raise ValueError("The mean must be above the minimum")
        return self


class Walk(Settings):
    scale: float = setting(
        0.15, "Scale", "Half-normal prior scale of a typical step in log R.", ge=0.001, le=2
    )
    period: int = setting(
        7, "Days between steps", "There is no step in the first two periods.", ge=2, le=90
    )

    def steps_taken(self, days: int) -> np.ndarray:
        """How many steps lie behind each day."""
        return np.maximum(np.arange(days) // self.period - 1, 0)

    def step_count(self, days: int) -> int:
        """At least one, which a very short study never takes."""
        return max(int(self.steps_taken(days)[-1]), 1)

    def design(self, days: int) -> np.ndarray:
        """[days, steps]: 1 once a step has been taken."""
        return 1.0 * np.greater.outer(self.steps_taken(days), range(self.step_count(days)))


class Infections(Settings):
    seeding_days: int = setting(
        7, "Seeding days", "Days before the window that hold the first infections.", ge=1, le=28
    )
    seeding_scale: float = setting(
        3, "Seeding scale", "Prior standard deviation of log daily seed infections.", ge=0.1, le=10
    )
    noise: float = setting(
        5,
        "Infection noise",
        "Standard deviation of daily infections that R does not explain, such as imported ones.",
        ge=0,
        le=100,
    )


class Observation(Settings):
    streams: Literal["both", "cases", "deaths"] = setting(
        "both", "Counts used", "Fit to cases, deaths, or whichever of the two the study has."
    )
    dispersion_scale: float = setting(
        5,
        "Dispersion scale",
        "Half-normal prior scale of each country's dispersion. Larger expects steadier reporting.",
        ge=0.1,
        le=1000,
    )
    fatality_minimum: float = setting(
        0.001, "Lowest fatality ratio", "Deaths per reported case, at least.", ge=0, le=1
    )
    fatality_maximum: float = setting(
        1, "Highest fatality ratio", "Deaths per reported case, at most.", gt=0, le=100
    )

    @model_validator(mode="after")
    def _range_is_not_empty(self) -> Self:
        if self.fatality_maximum <= self.fatality_minimum:
            raise ValueError("The highest fatality ratio must be above the lowest")
        return self

    @property
    def chosen(self) -> tuple[str, ...]:
        return STREAMS if self.streams == "both" else (self.streams,)


def _days(default: float, title: str, description: str) -> float:
    return setting(default, title, description, ge=0.1, le=100)


def _last_lag(default: int, title: str) -> int:
    return setting(default, title, "Longer delays are left out, in days.", ge=2, le=200)


class Delays(Settings):
    generation_mean: float = _days(
        4.83, "Generation interval: mean", "Days from one infection to those it causes."
    )
    generation_sd: float = _days(1.73, "Generation interval: sd", "Its spread, in days.")
    generation_last_lag: int = _last_lag(27, "Longest generation interval")
    incubation_mean: float = _days(5.53, "Incubation: mean", "Days from infection to symptoms.")
    incubation_sd: float = _days(4.73, "Incubation: sd", "Its spread, in days.")
    onset_to_case_mean: float = _days(
        5.2775, "Onset to case: mean", "Days from symptoms to a reported case."
    )
    onset_to_case_sd: float = _days(3.7466, "Onset to case: sd", "Its spread, in days.")
    case_last_lag: int = _last_lag(31, "Longest delay from infection to case")
    onset_to_death_mean: float = _days(
        18.6063, "Onset to death: mean", "Days from symptoms to a reported death."
    )
    onset_to_death_sd: float = _days(13.618, "Onset to death: sd", "Its spread, in days.")
    death_last_lag: int = _last_lag(63, "Longest delay from infection to death")

    @model_validator(mode="after")
    def _lags_hold_the_means(self) -> Self:
        for name, mean, last_lag in (
            ("generation interval", self.generation_mean, self.generation_last_lag),
            ("delay to a case", self.incubation_mean + self.onset_to_case_mean, self.case_last_lag),
            (
                "delay to a death",
                self.incubation_mean + self.onset_to_death_mean,
                self.death_last_lag,
            ),
        ):
            if mean > last_lag:
                raise ValueError(f"The longest {name} must be at least its mean, {mean:g} days")
        return self

    def weights(self) -> dict[str, np.ndarray]:
        """Daily weights of `generation`, and of infection to `cases` and to `deaths`."""

        def from_infection(mean: float, sd: float, last_lag: int) -> np.ndarray:
            from_onset = gamma_distribution(mean, sd)
            total = after_gamma(self.incubation_mean, self.incubation_sd, from_onset)
            return daily_weights(total, last_lag)

        generation = gamma_distribution(self.generation_mean, self.generation_sd)
        return {
            "generation": daily_weights(generation, self.generation_last_lag),
            "cases": from_infection(
                self.onset_to_case_mean, self.onset_to_case_sd, self.case_last_lag
            ),
            "deaths": from_infection(
                self.onset_to_death_mean, self.onset_to_death_sd, self.death_last_lag
            ),
        }


class SharmaSettings(Settings):
    effects: EffectPrior = setting(
        EffectPrior(), "Effects", "What to expect of one NPI before seeing the data."
    )
    r0: BasicReproduction = setting(
        BasicReproduction(), "Basic reproduction number", "A normal prior for each region."
    )
    walk: Walk = setting(
        Walk(), "Unexplained change", "A random walk in each region's R, for all but the NPIs."
    )
    infections: Infections = setting(
        Infections(), "Infections", "How each region's epidemic starts, and its daily noise."
    )
    observation: Observation = setting(
        Observation(), "Reporting", "How infections become noisy counts."
    )
    delays: Delays = setting(Delays(), "Delays", "Gamma distributions, by mean and spread.")
