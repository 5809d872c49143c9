import pytest

from tests.modelling.recipes.snapshots import day, table_of, values

_ = None


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [100, 120, _, 111, 0, _]),
        ({"negatives": "zero"}, [100, 120, 0, 111, 0, _]),
        ({"negatives": "neighbours"}, [100, 120, 115, 111, 0, _]),
        ({"negatives": "keep"}, [100, 120, -29726, 111, 0, _]),
        ({"mask_zeros": True}, [100, 120, _, 111, _, _]),
        ({"mask_first_days": 1, "mask_from": day(4)}, [_, 120, _, 111, _, _]),
        ({"mask_before": day(3)}, [_, _, _, 111, 0, _]),
        ({"days_earlier": 1}, [120, _, 111, 0, _, _]),
        ({"use": False}, [_] * 6),
    ],
)
def test_cleaning_and_masking(options, expected):
    table = table_of({"A": {"cases": [100, 120, -29726, 111, 0, _]}}, {"cases": options})
    assert values(table["cases"]) == expected


def test_a_backlog_dump_is_masked_but_weekly_reporting_is_not():
    dump, weekly = [100] * 10 + [5000] + [100] * 10, [0, 0, 0, 700, 0, 0, 0] * 3
    regions = {"A": {"cases": dump, "deaths": weekly}}
    table = table_of(regions)
    assert values(table["cases"]) == [100] * 10 + [_] + [100] * 10
    assert values(table["deaths"]) == weekly
    assert values(table_of(regions, {"cases.mask_backlogs": False})["cases"]) == dump


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, [_, _, 5, 6]),
        ({"cases.zero_on_crossing": True}, [_, _, 0, 6]),
        ({"window.start_later": 2}, [5, 6]),
    ],
)
def test_a_threshold_is_on_the_total_since_the_series_began(changes, expected):
    table = table_of({"A": {"cases": [3, 4, 5, 6]}}, {"cases.threshold": 10} | changes)
    assert values(table["cases"]) == expected


@pytest.mark.parametrize(("threshold", "kept"), [(0.1, 3), (0.25, 5), (0.5, 7)])
def test_a_variant_masks_from_when_it_exceeds_the_threshold(threshold, kept):
    regions = {
        "X": {"tracked": False, "variant_share": [_, 0.1, _, 0.2, _, 0.3, _]},
        "A": {"parent": "X", "cases": [1] * 7, "deaths": [1] * 7},
    }
    lags = {"cases.days_after_variant": 0, "deaths.days_after_variant": 1}
    table = table_of(regions, lags | {"masks.variant_threshold": threshold})
    assert (table["cases"].count(), table["deaths"].count()) == (kept, min(kept + 1, 7))


@pytest.mark.parametrize(
    ("changes", "kept"),
    [({}, 3), ({"masks.liftings_from": day(3)}, 6), ({"leave_out": ["curfew"]}, 3)],
)
def test_a_lifting_masks_what_follows(changes, kept):
    regions = {"A": {"curfew": [1, 1, 0, 1, 1, 0, 0, 0], "cases": [1] * 8}}
    assert table_of(regions, {"cases.days_after_lifting": 1} | changes)["cases"].count() == kept


def test_a_held_out_region_shows_only_its_first_days_with_counts():
    regions = {code: {"cases": [0, 1, 0, 2, 0, 3, 0]} for code in "AB"}
    table = table_of(regions, {"regions": {"hold_out": ["B"], "hold_out_after": 2}})
    assert values(table["cases"]) == [0, 1, 0, 2, 0, 3, 0, 0, 1, 0, 2, 0, _, _]
    assert values(table["held_out_cases"]) == [_] * 12 + [3, 0]


def test_a_series_can_divide_the_counts_or_go_beside_them():
    regions = {"A": {"cases": [10] * 3, "seen": [_, 0.3, 0.5]}, "B": {"cases": [10] * 3}}
    table = table_of(regions, {"cases.divide_by": "seen", "multipliers.ascertainment": "seen"})
    assert values(table["cases"]) == [33, 33, 20, 10, 10, 10]
    assert values(table["ascertainment"]) == [0.3, 0.3, 0.5, 1, 1, 1]


def test_rescaling_takes_one_factor_for_each_region():
    regions = {f"R{number}": {"cases": [8, 16], "deaths": [1, 1]} for number in range(40)}
    table = table_of(regions, {"cases.rescale_seed": 3})
    assert set(table.groupby("region")["cases"].agg(tuple)) == {
        (n, 2 * n) for n in (2, 4, 16, 24, 32)
    }
    assert (table["deaths"] == 1).all()
