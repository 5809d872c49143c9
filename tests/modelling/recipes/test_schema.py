import pytest

from curation.errors import Refusal
from modelling.recipes.catalogue import presets
from modelling.recipes.schema import validated_recipe
from tests.modelling.recipes.snapshots import CODEBOOK, CURFEW


@pytest.mark.parametrize("name", presets())
def test_a_recipe_survives_its_stored_form(name):
    recipe = presets()[name].recipe
    assert recipe.as_json()["format"] == 1
    assert validated_recipe(recipe.as_json()) == recipe


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"format": 2}, "format"),
        ({"cases.treshold": 5}, "cases.treshold"),
        ({"cases.threshold": -1}, "cases.threshold"),
        ({"case.threshold": 5}, "has no “case.threshold”"),
        ({"features.schools.delay": 5}, "has no “features.schools.delay”"),
        ({"features.curfew.name": "cases"}, "names another column"),
        ({"features.curfew.when": [{"npi": "limit", "test": "at_most"}]}, "needs a value"),
        ({"features": [*CURFEW.features] * 2}, "More than one feature is called curfew"),
        ({"groups": [{"name": "g", "features": ["masks"]}]}, "masks, which is not a feature"),
        ({"groups": [{"name": "g", "features": ["curfew", "curfew"]}]}, "twice"),
        ({"leave_out": ["masks"]}, "masks, which is not a feature"),
        ({"layout": "weekly_growth", "regions.hold_out": ["A"]}, "in the model's settings"),
        ({"features.curfew.title": "a\0"}, "null character"),
        ({"timing.phase_in_start": 1}, "must end after it starts"),
    ],
)
def test_a_faulty_recipe_is_refused_with_its_cause(changes, reason):
    with pytest.raises(Refusal, match=reason):
        CURFEW.changed(changes)


@pytest.mark.parametrize(
    ("condition", "reason"),
    [
        ({"npi": "bars"}, "no NPI “bars”"),
        ({"npi": "limit", "test": "intensity"}, "has no scale"),
        ({"npi": "masks", "test": "households_at_most", "value": 2}, "not a limit"),
        ({"npi": "masks", "test": "at_least", "value": 7}, "a level from 0 to 4"),
    ],
)
def test_a_condition_must_suit_the_codebook(condition, reason):
    with pytest.raises(Refusal, match=reason):
        CURFEW.changed({"features.curfew.when": [condition]}).require_suits(CODEBOOK)


def test_nested_and_dotted_changes_are_the_same_and_leave_the_rest_alone():
    base = CURFEW.changed({"cases.mask_first_days": 3})
    dotted = base.changed({"cases.threshold": 9, "features.curfew.delay": 2})
    assert dotted == base.changed({"cases": {"threshold": 9}, "features": {"curfew": {"delay": 2}}})
    assert (dotted.cases.mask_first_days, dotted.features[0].delay) == (3, 2)


def test_the_digest_follows_what_a_recipe_does_and_not_what_it_is_called():
    reworded = CURFEW.changed({"name": "b", "description": "B", "features.curfew.title": "Nights"})
    assert reworded.digest == CURFEW.digest
    assert CURFEW.changed({"features.curfew.delay": 1}).digest != CURFEW.digest
