from functools import partial

import numpy as np
import pandas as pd
import pytest

from modelling.inference.errors import FitError
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.models.later_period import plain
from modelling.inference.models.later_period.comparison import compare
from modelling.inference.models.later_period.events import events_of
from modelling.inference.models.later_period.info import LATER_PERIOD
from modelling.inference.results import Effect, Estimate, Summary
from tests.modelling.inference.models.support import (
    TRUE_EFFECTS,
    assert_recovered,
    assert_same_density,
    changed,
    fitted,
    timelines,
)

DEFAULTS = LATER_PERIOD.Settings()


def four_days(**features):
    days = pd.DataFrame({"region": "A", "date": pd.date_range("2021-01-01", periods=4), **features})
    return FeatureMatrix(days, tuple(features))


def earlier_fit(model, **effects):
    """A summary and draws that are certain of these effects."""
    listed = [
        Effect(name=name, rhat=1, ess=1, **Estimate.of(np.array([value])).model_dump())
        for name, value in effects.items()
    ]
    return Summary.model_construct(model=model, effects=listed), pd.DataFrame([effects])


def steps(*per_cent):
    return pd.DataFrame([{f"A 2021-01-0{day}": step for day, step in enumerate(per_cent, start=2)}])


def test_the_tuned_density_is_the_plain_one():
    matrix = timelines(2, 36, unobserved=10)
    matrix = changed(matrix, placebo=matrix.table["placebo"] * (matrix.table["region"] == "R0"))
    matrix = LATER_PERIOD.simulate(matrix, TRUE_EFFECTS, DEFAULTS, 0)
    assert_same_density(
        LATER_PERIOD.build(matrix, DEFAULTS),
        partial(plain.model, matrix, DEFAULTS),
        lambda tuned, point: tuned.parameters(point),
    )


def test_features_that_change_on_one_day_make_one_event():
    events = events_of(four_days(curfew=[1, 0, 0, 0], retail=[0, 1, 1, 0]))
    assert [(event.name, event.change.tolist()) for event in events] == [
        ("A 2021-01-02", [-1, 1]),
        ("A 2021-01-04", [0, -1]),
    ]


def test_a_period_without_changes_is_refused():
    matrix = changed(timelines(2, 30), closure=1, curfew=0, placebo=0)
    (problem,) = LATER_PERIOD.problems(matrix, DEFAULTS)
    assert "no event to measure" in problem


def test_liftings_are_flipped_and_unrelated_events_left_out():
    matrix = four_days(curfew=[0, 1, 0, 0], other=[0, 0, 0, 1])
    comparison = compare(matrix, steps(15, -10, 99), *earlier_fit("sharma", curfew=20))
    imposed, lifted = comparison.events
    assert (imposed.is_lifting, lifted.is_lifting) == (False, True)
    assert (imposed.predicted.median, lifted.predicted.median) == pytest.approx((20, 25))
    assert comparison.mean_overestimate == pytest.approx((5 + 15) / 2)
    assert (lifted.event, lifted.introduced, lifted.lifted) == ("A 2021-01-03", (), ("curfew",))
    assert (lifted.observed.median, lifted.overestimate) == pytest.approx((10, 15))


def test_second_wave_education_is_shared_equally():
    fit = earlier_fit("sharma", primary_schools=27.1, secondary_schools=0, universities=0)
    (event,) = compare(four_days(universities=[0, 1, 1, 1]), steps(0), *fit).events
    assert event.predicted.median == pytest.approx(10)


def test_first_wave_effects_use_their_own_columns_and_give_schools_two_thirds():
    matrix = four_days(schools=[0, 1, 1, 1], first_wave_schools=[0, 0, 1, 1])
    fit = earlier_fit("brauner", schools=0, universities=27.1)
    (event,) = compare(matrix, steps(0, 0), *fit).events
    assert (event.event, event.predicted.median) == ("A 2021-01-03", pytest.approx(19))


@pytest.mark.parametrize(
    ("later", "effects", "words"),
    [(steps(1), {"masks": 5}, r"features \(masks\)"), (steps(), {"curfew": 5}, "another matrix")],
)
def test_fits_that_do_not_belong_together_are_refused(later, effects, words):
    with pytest.raises(FitError, match=words):
        compare(four_days(curfew=[0, 1, 1, 1]), later, *earlier_fit("sharma", **effects))


@pytest.mark.slow
def test_known_steps_are_recovered():
    matrix = changed(timelines(6, 120, unobserved=10), curfew=0, placebo=0)
    matrix = LATER_PERIOD.simulate(matrix, {"closure": 25}, DEFAULTS, 0)
    result = fitted(LATER_PERIOD, matrix, chains=2, warmup=100, draws=300)
    assert_recovered(result, {event.name: 25 for event in events_of(matrix)}, widest=25)
