"""The event model's entry in the catalogue."""

from modelling.inference.description import ModelInfo, PriorCurve
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.later_period.events import events_of
from modelling.inference.models.later_period.settings import LaterPeriodSettings
from modelling.inference.models.sharma.info import SHARMA
from modelling.inference.prior_curves import delay_curve, effect_curve, normal_curve
from modelling.inference.problems import count_problems, day_problems
from modelling.inference.settings import SamplerSettings

MOST_EVENTS = 300  # A summary holds a correlation for every pair of them.


def data_problems(matrix: FeatureMatrix, settings: LaterPeriodSettings) -> list[str]:
    if problems := [*day_problems(matrix), *count_problems(matrix, ["cases"])]:
        return problems
    events = len(events_of(matrix))
    if not events:
        return ["No feature changes within the window, so there is no event to measure."]
    if events > MOST_EVENTS:
        return [
            f"Features change on {events} region-days, and this model takes {MOST_EVENTS} events "
            "at most. Choose fewer regions or a shorter window."
        ]
    return []


def priors(settings: LaterPeriodSettings) -> list[PriorCurve]:
    r0, weights = settings.r0, settings.delays.weights()
    dispersion = settings.observation.dispersion_scale
    return [
        effect_curve("normal", settings.events.scale),
        normal_curve("r0", "Starting reproduction number", "R", r0.mean, r0.sd, r0.minimum),
        normal_curve("walk_scale", "Size of the walk's steps", "log R", 0, settings.walk.scale),
        normal_curve("dispersion", "Dispersion", "dispersion", 0, dispersion),
        delay_curve("generation", "Generation interval", weights["generation"]),
        delay_curve("cases", "Infection to reported case", weights["cases"]),
    ]


LATER_PERIOD = ModelInfo(
    name="later_period",
    title="Change in R at each change of NPIs (Sharma et al. 2021)",
    suits="To test an earlier fit's effects on a later period.",
    citation=SHARMA.citation,
    package="modelling.inference.models.later_period",
    recipe="later_period",
    Settings=LaterPeriodSettings,
    sampler=SamplerSettings(draws=750, target_acceptance=0.9),
    data_problems=data_problems,
    priors=priors,
    effect_kind="reduction in R at each event",
)
