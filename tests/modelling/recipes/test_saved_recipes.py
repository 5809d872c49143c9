import pytest

from curation.errors import Forbidden, NotFound, Refusal, Stale
from curation.impact import what_matters
from curation.periods import UNKNOWN, State
from modelling.actions.recipes import (
    choose_recipe,
    create_recipe,
    delete_recipe,
    recipe_choices,
    update_recipe,
)
from tests.modelling.recipes.snapshots import CURFEW

DOCUMENT = CURFEW.as_json()


def test_a_saved_recipe_is_offered_changed_and_deleted_with_history(analyst, manager):
    create_recipe(actor=analyst, document=DOCUMENT)
    assert recipe_choices(analyst)[-1].name == "test"
    changed = CURFEW.changed({"name": "later", "features.curfew.delay": 3})
    update_recipe(actor=analyst, name="test", document=changed.as_json(), version=1)
    assert choose_recipe(analyst, name="later") == changed
    delete_recipe(actor=analyst, name="later")
    with pytest.raises(NotFound, match="Choose from: sharma"):
        choose_recipe(analyst, name="later")
    assert list(manager.changes().values_list("before", "after")[:3]) == [
        (changed.as_json(), None),
        (DOCUMENT, changed.as_json()),
        (None, DOCUMENT),
    ]


def test_an_old_version_cannot_overwrite_a_newer(analyst):
    create_recipe(actor=analyst, document=DOCUMENT)
    update_recipe(actor=analyst, name="test", document=DOCUMENT | {"description": "A"}, version=1)
    with pytest.raises(Stale):
        update_recipe(actor=analyst, name="test", document=DOCUMENT, version=1)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"name": "derived_ge"}, "taken"),
        ({"features.curfew.when": [{"npi": "bars"}]}, "no NPI “bars”"),
        ({"regions.leave_out": ["Z"]}, "the region “Z”"),
        ({"window.start": "2021-01-01"}, "none of the study's days"),
    ],
)
def test_a_recipe_that_does_not_suit_the_study_is_not_saved(analyst, changes, reason):
    with pytest.raises(Refusal, match=reason):
        create_recipe(actor=analyst, document=CURFEW.changed(changes).as_json())
    assert not analyst.study.recipes.exists()


def test_only_the_studys_analysts_change_its_own_recipes(analyst, collector, stranger):
    create_recipe(actor=analyst, document=DOCUMENT)
    with pytest.raises(Forbidden):
        update_recipe(actor=collector, name="test", document=DOCUMENT)
    with pytest.raises(Forbidden):
        delete_recipe(actor=collector, name="test")
    with pytest.raises(NotFound):
        delete_recipe(actor=stranger, name="test")
    with pytest.raises(Refusal, match="built in"):
        delete_recipe(actor=analyst, name="sharma")


def test_a_disagreement_matters_only_if_some_recipe_of_the_study_can_see_it(analyst):
    matters = what_matters(analyst.study)
    assert matters("public_indoor", State(10), State(15))
    assert matters("curfew", UNKNOWN, State(0))
    assert not matters("public_indoor", State(10), State(8))
    assert not matters("public_outdoor", State(10), State(0))

    recipe = CURFEW.changed({"features.curfew.when": [{"npi": "public_outdoor"}]})
    create_recipe(actor=analyst, document=recipe.as_json())
    assert what_matters(analyst.study)("public_outdoor", State(10), State(0))
