"""What holds for any study and any recipe."""

import io
import re

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from curation.errors import Refusal
from curation.periods import State
from modelling.inference.matrix import FeatureMatrix
from modelling.recipes.catalogue import built_in_names, recipe_for
from modelling.recipes.engine import build_matrix
from modelling.recipes.features import tells_apart
from modelling.recipes.table import features_csv
from tests.modelling.recipes.snapshots import CODEBOOK, CURFEW, snapshot_of, table_of, values

DAYS = 60
LIMITS = [0, 2, 10, (10, 2), 30, 500, 1000]
STATES = {
    "curfew": [0, 1],
    "limit": LIMITS,
    "masks": [0, 1, 2, 3, 4],
    "schools": [0, 0.1, 0.7, 1],
    "cases": [None, -5, 0, 3, 40, 900],
    "deaths": [None, 0, 2],
    "first_doses": [None, 0, 5],
}
few = settings(max_examples=30)


def daily(states):
    """Four runs, each of one state."""
    runs = st.lists(st.sampled_from(states), min_size=4, max_size=4)
    return runs.map(lambda four: [state for state in four for _ in range(DAYS // 4)])


region = st.fixed_dictionaries(
    {"parent": st.just("X"), "population": st.integers(10, 10**7)}
    | {name: daily(states) for name, states in STATES.items()}
)
regions = st.dictionaries(st.sampled_from(["A", "NA", "01001"]), region, min_size=1)
changes = st.fixed_dictionaries(
    {},
    optional={
        "window.start_later": st.integers(0, DAYS),
        "regions.roll_up": st.sampled_from(["share", "threshold"]),
        "regions.resample_seed": st.integers(0, 9),
        "regions.hold_out": st.just(["X"]),
        "timing.phase_in_start": st.integers(-3, 0),
        "timing.placebo_seed": st.integers(0, 9),
        "cases.days_earlier": st.integers(0, 2 * DAYS),
        "cases.days_after_lifting": st.integers(0, 9),
        "cases.negatives": st.sampled_from(["zero", "neighbours", "keep"]),
        "growth.later_delay": st.integers(0, 30),
        "growth.wave_days": st.integers(1, 21),
        "vaccination.lag": st.integers(0, 12),
    },
)


@settings(max_examples=120)
@given(regions, st.sampled_from(built_in_names(CODEBOOK)), changes)
def test_any_recipe_gives_a_refusal_or_a_sound_matrix_that_survives_csv(regions, name, changes):
    snapshot = snapshot_of(regions)
    try:
        matrix = build_matrix(snapshot, recipe_for(snapshot, name).changed(changes))
    except Refusal as refusal:
        if re.search("leaves no|are held out in", str(refusal)):
            return
        raise
    features = matrix.table[list(matrix.features)]
    assert ((features >= 0) & (features <= 1)).all(axis=None)
    assert not matrix.table.duplicated(["region", "date"]).any()
    read = FeatureMatrix.read_csv(io.BytesIO(features_csv(matrix)), matrix.features)
    pd.testing.assert_frame_equal(read.table, matrix.table, check_dtype=False, check_exact=True)


@few
@given(regions)
def test_the_bytes_do_not_depend_on_the_order_of_regions(regions):
    snapshots = snapshot_of(regions), snapshot_of(dict(reversed(regions.items())))
    assert len({features_csv(build_matrix(s, recipe_for(s))) for s in snapshots}) == 1


@few
@given(daily([0, 1, None]), st.integers(0, 20), st.integers(1, 9))
def test_a_day_is_blank_exactly_when_it_depends_on_an_unknown_one(states, delay, phase_in):
    timing = {"features.curfew.delay": delay, "timing.phase_in_end": phase_in}
    found = values(table_of({"A": {"curfew": states}}, timing)["curfew"])
    for index, value in enumerate(found):
        behind = [states[max(index - delay - lag, 0)] for lag in range(phase_in)]
        assert value is None if None in behind else abs(value - np.mean(behind)) < 1e-9


@few
@given(regions)
def test_a_rolled_up_share_is_the_people_under_the_measure_over_all_the_people(regions):
    table = table_of(regions, {"regions.roll_up": "share"})
    under = sum(np.array(r["curfew"]) * r["population"] for r in regions.values())
    assert np.allclose(table["curfew"], under / sum(r["population"] for r in regions.values()))


@few
@given(regions)
def test_derived_tiers_are_nested_and_the_loosest_is_on_whenever_the_npi_is(regions):
    snapshot = snapshot_of(regions)
    table = build_matrix(snapshot, recipe_for(snapshot)).table
    for npi in ("limit", "masks"):
        tiers = table.filter(regex=f"^{npi}").to_numpy()
        assert (np.diff(tiers) <= 0).all()
        assert list(tiers[:, 0]) == [s != 0 for code in sorted(regions) for s in regions[code][npi]]


@given(st.sampled_from([*LIMITS, None]), st.sampled_from([*LIMITS, None]), st.integers(1, 40))
def test_two_states_are_told_apart_exactly_when_their_matrices_differ(one, other, bound):
    when = [
        {"npi": "limit", "test": "at_most", "value": bound},
        {"npi": "limit", "test": "households_at_most", "value": 2},
    ]
    changes = {"features.curfew.when": when}
    first, second = values(table_of({"A": {"limit": [one, other]}}, changes)["curfew"])
    states = [State(*s) if isinstance(s, tuple) else State(s) for s in (one, other)]
    assert tells_apart(CURFEW.changed(changes), "limit", *states) == (first != second)
