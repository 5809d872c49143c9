"""The event model's priors and delays. The defaults are those of Sharma et al.'s test."""

from modelling.inference.models.sharma.settings import BasicReproduction, Delays, Walk
from modelling.inference.settings import Settings, setting


class Events(Settings):
    scale: float = setting(
        0.25,
        "Size of a step",
        "Prior standard deviation of the lasting change in log R on a day when NPIs change.",
        ge=0.001,
        le=5,
    )


class StartingReproduction(BasicReproduction):
    mean: float = setting(
        1.2, "Mean", "A region's R at the start, under the NPIs then in force.", ge=0.2, le=20
    )
    sd: float = setting(0.5, "Standard deviation", "The spread between regions.", ge=0.01, le=10)


class Infections(Settings):
    seeding_days: int = setting(
        7, "Seeding days", "Days of equal infections that precede the window.", ge=1, le=28
    )
    seeding_scale: float = setting(
        4, "Seeding scale", "Prior standard deviation of their logarithm.", ge=0.1, le=10
    )


class Observation(Settings):
    dispersion_scale: float = setting(
        5,
        "Dispersion scale",
        "Half-normal prior scale of the dispersion of each country's cases.",
        ge=0.1,
        le=1000,
    )


class LaterPeriodSettings(Settings):
    events: Events = setting(Events(), "Events", "Each change of NPIs gets a step of its own.")
    r0: StartingReproduction = setting(
        StartingReproduction(), "Starting reproduction number", "A normal prior for each region."
    )
    walk: Walk = setting(Walk(), "Unexplained change", "One random walk in R, for all regions.")
    infections: Infections = setting(Infections(), "Infections", "How each epidemic starts.")
    observation: Observation = setting(Observation(), "Reporting", "How noisy the counts are.")
    delays: Delays = setting(Delays(), "Delays", "As in the second-wave model; deaths are unused.")
