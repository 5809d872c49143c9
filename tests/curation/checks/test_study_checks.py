from datetime import date

from curation.checks import Scope, faults_in
from curation.checks.study import Material, TrackerData
from curation.checks.subjects import Counts
from curation.checks.tracker import Pairing, Reading, TrackerMapping
from curation.codebook import preset_codebook
from curation.periods import Window
from curation.snapshot import RegionData
from tests.helpers import entry, timeline_data

WINDOW = Window(date(2020, 9, 1), date(2020, 11, 30))
REGIONS = {
    "X": RegionData(code="X", name="Xanadu"),
    **{code: RegionData(code=code, name=code, parent="X") for code in "ABCDE"},
}


def found(scope, rounds, trackers=()):
    """`rounds` maps "region npi kind" to entries."""
    material = Material(WINDOW, preset_codebook("sharma"), REGIONS, trackers=trackers)
    for key, entries in rounds.items():
        region, npi, kind = key.split()
        material.rounds.setdefault((region, npi), {})[kind] = timeline_data(*entries)
    batches = sorted(batch for batch in material.all_batches() if batch.scope == scope)
    return [
        f"{at.fault.check} {at.region} {at.npi} {at.round_kind} {at.fault.start} {at.fault.end}"
        for batch in batches
        for at in material.run(batch)
    ]


def test_a_rule_is_broken_on_exactly_the_days_when_only_the_first_npi_holds():
    rounds = {"A retail final": [entry("2020-10-01")], "A night_clubs final": [entry("2020-10-05")]}
    assert found(Scope.RULE, rounds) == ["broken_rule A retail final 2020-10-01 2020-10-04"]


def test_an_unknown_timeline_breaks_no_rule():
    assert found(Scope.RULE, {"A retail final": [entry("2020-10-01")]}) == []


def test_a_rule_between_a_final_timeline_and_a_round_is_charged_to_the_round():
    rounds = {"A retail final": [entry("2020-11-01")], "A night_clubs second": []}
    assert found(Scope.RULE, rounds) == ["broken_rule A night_clubs second 2020-11-01 2020-11-30"]


def siblings(*entries):
    return {f"{code} curfew final": entries for code in "BCDE"}


def test_a_region_that_lacks_what_all_its_siblings_have_is_out_of_step():
    rounds = siblings(entry("2020-10-01")) | {"A curfew first": [entry("2020-11-01")]}
    assert found(Scope.RELATIVES, rounds) == [
        "unlike_siblings A curfew first 2020-10-01 2020-10-31"
    ]


def test_a_region_a_week_ahead_of_its_siblings_is_not():
    rounds = siblings(entry("2020-10-21")) | {"A curfew final": [entry("2020-10-14")]}
    assert found(Scope.RELATIVES, rounds) == []


def test_a_region_that_lacks_its_parents_measure_is_out_of_step():
    rounds = {"X curfew final": [entry("2020-11-01")], "A curfew final": []}
    assert found(Scope.RELATIVES, rounds) == ["unlike_parent A curfew final 2020-11-01 2020-11-30"]


def test_siblings_reveal_a_swap_that_stays_inside_the_window():
    rounds = siblings(entry("2020-10-11")) | {"A curfew final": [entry("2020-11-10")]}
    assert "day_month_swap_among_siblings A curfew final 2020-11-10 None" in found(
        Scope.RELATIVES, rounds
    )


def against_tracker(entries, *readings, npi="curfew", **pairing):
    pairings = [Pairing(npi=npi, indicator="c6", level=2, **pairing)]
    mapping = TrackerMapping(regions={"X": "XAN"}, pairings=pairings)
    tracker = TrackerData(1, "Other", mapping, {"XAN": "Xanadu"}, {"XAN": {"c6": readings}})
    return [line[-21:] for line in found(Scope.TRACKER, {f"A {npi} final": entries}, [tracker])]


SEPTEMBER_OFF = Reading(date(2020, 9, 1), date(2020, 9, 30), 1)
OCTOBER_ON = Reading(date(2020, 10, 1), date(2020, 10, 31), 2)


def test_a_region_is_compared_with_its_parents_counterpart_on_days_the_tracker_covers():
    entries = [entry("2020-09-21", "2020-10-20"), entry("2020-11-10")]
    assert against_tracker(entries, SEPTEMBER_OFF, OCTOBER_ON) == [
        "2020-09-21 2020-09-30",
        "2020-10-21 2020-10-31",
    ]


def test_a_few_days_of_disagreement_with_a_tracker_are_tolerated():
    assert against_tracker([entry("2020-10-04")], SEPTEMBER_OFF, OCTOBER_ON) == []


def test_a_measure_in_part_of_the_trackers_region_says_nothing_of_ours():
    assert against_tracker([], OCTOBER_ON._replace(targeted=True)) == []


def test_a_one_way_pairing_lets_the_tracker_be_on_alone():
    assert against_tracker([], OCTOBER_ON, one_way=True) == []


def test_a_lower_limit_is_the_stricter_one():
    entries = [entry(None, "2020-10-15", 6), entry("2020-10-16", value=50)]
    assert against_tracker(entries, OCTOBER_ON, npi="public_indoor", threshold=10) == [
        "2020-10-16 2020-10-31"
    ]


def count_faults(*values):
    window = Window(WINDOW.start, WINDOW.day(len(values) - 1))
    faults = faults_in(Scope.COUNTS, Counts("cases", values, window))
    return [(fault.check, fault.start.day, fault.end.day) for fault in faults]


def test_a_negative_day_a_backlog_and_a_gap_are_each_found():
    assert count_faults(100, 120, -29726, 110) == [("negative_count", 3, 3)]
    assert count_faults(100, 120, 2900, 110) == [("count_spike", 3, 3)]
    assert count_faults(100, 120, None, None, 110) == [("missing_counts", 3, 4)]


def test_weekly_reporting_and_small_numbers_are_no_spikes():
    assert count_faults(*[700, 0, 0, 0, 0, 0, 0] * 3) == []
    assert count_faults(0, 0, 9, 1, 0) == []


def test_a_fault_that_keeps_recurring_in_a_series_is_one_finding():
    assert count_faults(*[5, -1] * 5) == [("negative_count", 2, 10)]


def test_a_limit_on_households_alone_is_in_force_for_a_tracker_but_meets_no_threshold():
    def disagreements(threshold):
        pairing = Pairing(npi="public_indoor", threshold=threshold, indicator="c4")
        mapping = TrackerMapping(regions={"A": "T"}, pairings=[pairing])
        tracker = TrackerData(1, "T", mapping, {"T": "T"}, {"T": {"c4": [Reading(None, None, 1)]}})
        rounds = {"A public_indoor final": [entry(None, value=0, households=2)]}
        return found(Scope.TRACKER, rounds, [tracker])

    assert disagreements(None) == []
    assert disagreements(10) == ["tracker_disagrees A public_indoor final 2020-09-01 2020-11-30"]
