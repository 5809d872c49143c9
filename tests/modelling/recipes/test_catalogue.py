import numpy as np
import pytest

from curation.codebook import DefinitionData, preset_codebook, preset_names, validated_codebook
from modelling.inference.catalogue import MODELS
from modelling.recipes.catalogue import default_name, recipe_for
from modelling.recipes.engine import build_matrix
from tests.modelling.recipes.snapshots import CODEBOOK, snapshot_of

SHARMA = preset_codebook("sharma")


def busy_study(codebook):
    """120 days of 2021, in which each NPI starts a day after the one before."""
    region = {code: [0] * (40 + n) + [1] * (80 - n) for n, code in enumerate(codebook.by_code)}
    cases = list((500 + 400 * np.sin(np.arange(120) / 15)).round())
    counts = {"cases": cases, "deaths": [5] * 120}
    return snapshot_of({"A": region | counts, "B": region | counts}, codebook=codebook)


@pytest.mark.parametrize(
    ("codebook", "model", "name"),
    [
        ("sharma", None, "sharma"),
        ("sharma", "ge", "derived_ge"),
        ("brauner", None, "brauner"),
        ("brauner", "banholzer", "banholzer_on_brauner"),
        ("oxcgrt", None, "ge"),
        ("banholzer", "a_new_model", "derived_sharma"),
    ],
)
def test_the_default_recipe(codebook, model, name):
    assert default_name(preset_codebook(codebook), model) == name


@pytest.mark.parametrize("codebook", [CODEBOOK, *map(preset_codebook, preset_names())])
def test_every_model_accepts_its_default_recipe_on_any_codebook_and_window(codebook):
    snapshot = busy_study(codebook)
    for info in MODELS.values():
        matrix = build_matrix(snapshot, recipe_for(snapshot, model=info.recipe))
        assert info.problems(matrix, info.Settings()) == []


def test_the_papers_dates_do_not_follow_its_codebook_into_another_window():
    snapshot = busy_study(SHARMA)
    matrix = build_matrix(snapshot, recipe_for(snapshot))
    assert len(matrix.features) == 19
    assert matrix.table["cases"].count() == 2 * (120 - 8)


def test_an_npi_added_to_a_papers_codebook_is_not_silently_left_out():
    added = (*SHARMA.definitions, DefinitionData(code="testing", name="Testing"))
    snapshot = busy_study(SHARMA.model_copy(update={"definitions": added}))
    assert "testing" in recipe_for(snapshot).feature_names


def test_derived_thresholds_are_the_levels_in_use_and_the_commonest_limits():
    limits = [1000, 50, 30, 30, 10, 10, 6, 2, 2, 2]
    recipe = recipe_for(snapshot_of({"A": {"limit": limits, "masks": [0, 2, 4]}}))
    tiers = ("limit_max_1000", "limit_max_30", "limit_max_10", "limit_max_2")
    assert recipe.feature_names == ("curfew", *tiers, "masks_min_2", "masks_min_4", "schools")
    assert recipe.group_members["limit"] == tiers
    assert recipe.labels["limit_max_1000"] == "Gatherings: at most 1,000"


def test_a_derived_feature_gives_way_to_the_matrixs_own_columns():
    codes = ("vaccination", "wave", "all", "control_points")
    codebook = validated_codebook({"definitions": [{"code": c, "name": c} for c in codes]})
    snapshot = busy_study(codebook)
    assert recipe_for(snapshot).feature_names == ("vaccination", *(f"npi_{c}" for c in codes[1:]))
    names = recipe_for(snapshot, "derived_ge_vaccination").feature_names
    assert (names[0], names[-1]) == ("npi_vaccination", "vaccination")
