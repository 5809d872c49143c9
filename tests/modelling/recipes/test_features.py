import numpy as np
import pytest

from curation.errors import Refusal
from modelling.recipes.engine import apply_recipe
from modelling.recipes.table import features_csv
from tests.modelling.recipes.snapshots import CURFEW, day, snapshot_of, table_of, values

LIMITS = [0, 30, 10, (10, 2), 2, (0, 2), None]


@pytest.mark.parametrize(
    ("condition", "daily", "expected"),
    [
        (("limit", "in_force", None), LIMITS, [0, 1, 1, 1, 1, 1, None]),
        (("limit", "at_most", 10), LIMITS, [0, 0, 1, 1, 1, 0, None]),
        (("limit", "households_at_most", 2), LIMITS, [0, 0, 0, 1, 1, 1, None]),
        (("masks", "at_least", 3), [0, 2, 3, 4], [0, 0, 1, 1]),
        (("masks", "intensity", None), [0, 1, 4], [0, 0.25, 1]),
        (("schools", "intensity", None), [0, 0.4, 1], [0, 0.4, 1]),
    ],
)
def test_conditions(condition, daily, expected):
    when = [dict(zip(("npi", "test", "value"), condition, strict=True))]
    table = table_of({"A": {condition[0]: daily}}, {"features.curfew.when": when})
    assert values(table["curfew"]) == expected


@pytest.mark.parametrize(
    ("combine", "expected"), [("all", [0, 0, 1]), ("any", [0, 1, 1]), ("mean", [0, 0.5, 1])]
)
def test_conditions_combine(combine, expected):
    feature = {"when": [{"npi": "curfew"}, {"npi": "masks"}], "combine": combine}
    table = table_of({"A": {"curfew": [0, 1, 1], "masks": [0, 0, 2]}}, {"features.curfew": feature})
    assert values(table["curfew"]) == expected


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"features.curfew.delay": 2}, [0, 0, 0, 0, 1, 1]),
        ({"features.curfew.delay": 2, "window.start_later": 4}, [1, 1]),
        ({"window.end_earlier": 2, "window.start": day(1)}, [0, 1, 1]),
        ({"timing.phase_in_end": 2}, [0, 0, 0.5, 1, 0.5, 0]),
        ({"timing.phase_in_start": -1}, [0, 0.5, 1, 0.5, 0, 0]),
        ({"timing.ignore_liftings": True}, [0, 0, 1, 1, 1, 1]),
        ({"features.curfew.holiday_floor": 0.25}, [0.25, 0, 1, 1, 0, 0]),
    ],
)
def test_timing(changes, expected):
    regions = {"A": {"curfew": [0, 0, 1, 1, 0, 0], "holiday": [1, 0, 1]}}
    assert values(table_of(regions, changes)["curfew"]) == expected


def test_unknown_is_exported_blank_and_never_in_force_as_zero():
    snapshot = snapshot_of({"NA": {"curfew": [0], "cases": [7]}, "01001": {}, "=1+1": {}})
    assert features_csv(apply_recipe(snapshot, CURFEW).matrix).decode().splitlines() == [
        "region,date,cases,deaths,curfew,country",
        "01001,2021-03-01,,,,01001",
        "'=1+1,2021-03-01,,,,'=1+1",
        "NA,2021-03-01,7,,0,NA",
    ]


def test_regions_with_unknown_timelines_can_be_left_out_and_are_named():
    snapshot = snapshot_of({"A": {"curfew": [0, 0]}, "B": {}, "C": {"curfew": [1, None]}})
    outcome = apply_recipe(snapshot, CURFEW.changed({"regions.leave_out_unknown": True}))
    assert outcome.matrix.regions == ("A",)
    assert outcome.notes == ["Left out because some of their timelines are unknown: B, C."]


FAMILY = {
    "A": {"parent": "X", "population": 300, "curfew": [0, 1, 0, 1, 1], "cases": [1, 2, 3, 4, None]},
    "B": {"parent": "X", "population": 100, "curfew": [0, 0, 1, 1, None], "cases": [10] * 5},
    "Y": {"curfew": [1] * 5},
}


@pytest.mark.parametrize(
    ("roll_up", "expected"),
    [("share", [0, 0.75, 0.25, 1, None]), ("threshold", [0, 1, 0, 1, None])],
)
def test_regions_roll_up_into_their_parent(roll_up, expected):
    table = table_of(FAMILY, {"regions.roll_up": roll_up})
    assert list(table["region"]) == [*"XXXXX", *"YYYYY"]
    assert values(table["curfew"]) == expected + [1] * 5
    assert values(table["cases"][:5]) == [11, 12, 13, 14, None]


def test_a_parent_keeps_its_own_counts_but_not_its_own_timelines():
    regions = FAMILY | {"X": {"curfew": [1] * 5, "cases": [5] * 5}}
    table = table_of(regions, {"regions.roll_up": "share", "regions.only": ["X"]})
    assert (values(table["cases"]), table["curfew"][0]) == ([5] * 5, 0)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"regions.roll_up": "share"}, "needs a population for Berlin"),
        ({"regions.leave_out": ["Berlyn"]}, "Did you mean “Berlin”"),
        ({"regions.leave_out": ["X", "Y"]}, "leaves no regions"),
        ({"window.start": day(9)}, "leaves none of the study's days"),
        ({"multipliers.fatality": "ifr"}, "the series “ifr”, which no region has"),
    ],
)
def test_what_the_study_lacks_is_named(changes, reason):
    with pytest.raises(Refusal, match=reason):
        table_of(FAMILY | {"Berlin": {"parent": "X"}}, changes)


def test_resampling_repeats_regions_under_labels_of_their_own():
    regions = {code: {"curfew": [0], "cases": [ord(code)]} for code in "ABCDEFGH"}
    table = table_of(regions, {"regions.resample_seed": 1})
    assert table["region"].nunique() == 8 > table["country"].nunique()
    assert list(table["cases"]) == [ord(label[0]) for label in table["region"]]
    assert table.equals(table_of(regions, {"regions.resample_seed": 1}))
    assert not table.equals(table_of(regions, {"regions.resample_seed": 2}))


def test_a_placebo_comes_on_for_good_no_earlier_than_the_first_measure():
    regions = {f"R{number}": {"curfew": [0] * 5 + [1] * 5} for number in range(60)}
    placebo = table_of(regions, {"timing.placebo_seed": 0})["placebo"].to_numpy().reshape(60, 10)
    assert (np.diff(placebo) >= 0).all()
    assert set(placebo.argmax(axis=1)) == {5, 6, 7, 8, 9}
