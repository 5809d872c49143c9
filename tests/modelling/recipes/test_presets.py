"""The presets on their papers' data, against the papers' own figures."""

import io

import pandas as pd
import pytest

from modelling.inference.catalogue import MODELS
from modelling.inference.matrix import FeatureMatrix
from modelling.recipes.catalogue import presets, recipe_for
from modelling.recipes.engine import build_matrix
from modelling.recipes.table import features_csv
from tests.modelling.recipes.snapshots import published


@pytest.fixture
def matrix_of(reference_data):
    def build(study, name=None, changes=None):
        snapshot = published(study, reference_data)
        return build_matrix(snapshot, recipe_for(snapshot, name).changed(changes or {}))

    return build


def observed(table, stream, region=None):
    """How many counts there are and their sum; or for a region, the first and last day."""
    rows = table[table[stream].notna()]
    if region is None:
        return len(rows), rows[stream].sum()
    dates = rows["date"][rows["region"] == region]
    return dates.min()[5:], dates.max()[5:]


@pytest.mark.parametrize("model", ["sharma", "brauner", "banholzer"])
def test_every_published_effect_is_a_feature_or_a_group(model):
    recipe = presets()[model].recipe
    assert MODELS[model].published.keys() <= {*recipe.feature_names, *recipe.group_members}


def test_sharma_gives_the_authors_matrix(matrix_of, reference_data):
    matrix = matrix_of("sharma")
    ours = FeatureMatrix.read_csv(io.BytesIO(features_csv(matrix)), ()).table
    theirs = FeatureMatrix.read_csv(reference_data / "reference/second-wave-features.csv", ()).table
    pd.testing.assert_frame_equal(ours.drop(columns="country"), theirs)
    assert observed(ours, "cases") == (17_398, 4_656_031)
    assert observed(ours, "deaths") == (16_028, 84_758)
    assert len(matrix.countries) == 7


def test_sharmas_outdoor_limits_can_be_added(matrix_of):
    optional = [feature.name for feature in presets()["sharma"].recipe.features if feature.optional]
    matrix = matrix_of("sharma", changes={"add": optional})
    assert len(matrix.features) == 29
    assert matrix.table[optional].any().all()


def test_brauner_has_the_authors_indicators(matrix_of):
    matrix = matrix_of("brauner")
    table, features = matrix.table, list(matrix.features)
    assert matrix.shape == (130, 41)
    assert list(table[features].sum()) == [3268, 3103, 2450, 2918, 1817, 2846, 3025, 1277]
    assert list(table.groupby("region")[features].max().sum()) == [41, 41, 38, 40, 35, 39, 41, 25]


def test_brauner_has_the_authors_observations(matrix_of):
    table = matrix_of("brauner").table
    assert observed(table, "cases") == (2444, 1_552_838)
    assert observed(table, "deaths") == (2072, 173_534)
    assert observed(table, "cases", "DE") == ("03-01", "04-22")
    assert observed(table, "deaths", "DE") == ("03-15", "04-30")
    assert observed(table, "cases", "IT") == ("02-23", "05-20")
    assert observed(table, "deaths", "IT") == ("02-25", "05-28")
    assert observed(table, "cases", "SK")[1] == "04-24"
    never_cut = table["region"][(table["date"] == "2020-05-30") & table["cases"].notna()]
    assert list(never_cut) == ["EE", "GB", "IE", "MA", "MX", "SE", "SG", "ZA"]


@pytest.mark.parametrize(
    ("change", "cases", "deaths"),
    [({"zero_on_crossing": False}, 41, 40), ({"negatives": "mask"}, 8, 5)],
)
def test_brauner_observes_zeros_on_crossing_days_and_for_negatives(
    matrix_of, change, cases, deaths
):
    streams = ["cases", "deaths"]
    zeros = (matrix_of("brauner").table[streams] == 0).sum()
    without = matrix_of("brauner", changes=dict.fromkeys(streams, change)).table[streams] == 0
    assert list(zeros - without.sum()) == [cases, deaths]


def test_leaving_out_an_npi_keeps_the_masks_and_adding_one_moves_them(matrix_of):
    cases = matrix_of("brauner").table["cases"]
    fewer = matrix_of("brauner", changes={"leave_out": ["schools"]})
    assert fewer.table["cases"].equals(cases)
    assert {"schools", "education", "all"}.isdisjoint([*fewer.table, *fewer.groups])
    more = matrix_of("brauner", changes={"add": ["internal_movement"]})
    assert more.table["cases"].count() < cases.count()


def test_banholzer_has_the_authors_observations_and_shares(matrix_of, reference_data):
    table = matrix_of("banholzer").table
    names = {r.code: r.name for r in published("banholzer", reference_data).regions}
    table["region"] = table["region"].map(names)
    assert observed(table, "cases") == (919, 2_323_561)
    assert ((table["cases"] == 0).sum(), len(table)) == (13, 1619)
    assert observed(table, "cases", "Australia") == ("03-10", "04-30")
    assert observed(table, "cases", "Germany") == ("03-01", "04-20")
    assert observed(table, "cases", "Italy") == ("02-23", "04-23")
    assert observed(table, "cases", "Luxembourg") == ("03-17", "04-15")
    days = table.groupby("region")["cases"].count()
    assert (days.min(), days.max()) == (30, 63)
    assert observed(table, "cases", days.idxmax()) == ("03-04", "05-05")
    germany = table[table["region"] == "Germany"].set_index("date")["schools"]
    assert list(germany["2020-03-16":"2020-03-20"].round(4)) == [0.2705, 0.5936, 0.9269, 0.9898, 1]


def test_banholzers_cross_check_runs_to_29_may_and_ignores_liftings(matrix_of):
    matrix = matrix_of("brauner", "banholzer_on_brauner")
    by_region = matrix.table.groupby("region")
    assert by_region["date"].max().tolist() == ["2020-05-29"] * 41
    assert by_region[list(matrix.features)].diff().min(axis=None) == 0
    # Spain's fall of 10,034 gives way to the mean of the days either side.
    spain = matrix.table[matrix.table["region"] == "ES"].set_index("date")["cases"]
    assert spain["2020-04-23"] == 3775


@pytest.mark.slow
def test_ge_has_weekly_rows_for_most_countries(matrix_of):
    matrix = matrix_of("ge")
    table = matrix.table
    assert MODELS["ge"].problems(matrix, MODELS["ge"].Settings()) == []
    # The authors' exact inputs are not public; a separate reading of these files gave this size.
    assert (len(matrix.regions), len(table)) == pytest.approx((158, 6200), rel=0.05)
    assert (set(table["wave"]), set(table["group"].dropna())) == ({1, 2, 3}, {1, 2, 3, 4})
    controls = ["control_health", "control_density", "control_aging", "control_temperature"]
    assert list(table.filter(like="control_")) == controls


@pytest.mark.slow
def test_ges_vaccination_rows_reach_israels_published_coverage(matrix_of):
    matrix = matrix_of("ge", "ge_vaccination")
    coverage = matrix.table.groupby("region")["vaccination"].max()
    assert MODELS["ge"].problems(matrix, MODELS["ge"].Settings()) == []
    assert matrix.table["day"].min() == 13
    assert coverage.idxmax() == "ISR"
    assert coverage["ISR"] == pytest.approx(0.5314, abs=0.01)
