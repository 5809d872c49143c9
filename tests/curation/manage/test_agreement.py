import json
from datetime import date

import pytest
from django.core.management import CommandError, call_command
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import accuracy_score, cohen_kappa_score

from curation.actions.review import reopen_round, request_third_round
from curation.actions.study_settings import change_settings
from curation.agreement import Agreement
from curation.managing.agreement import agreement_of
from curation.periods import State, Window, daily_states, periods_from
from tests.fixtures.studies import client_of, join, submit, timeline_of
from tests.helpers import entry

WINDOW = Window(date(2020, 10, 1), date(2020, 10, 20))
STATES = [State(0), State(10), State(10, 2), State(None)]
days = st.lists(st.sampled_from(STATES), min_size=len(WINDOW), max_size=len(WINDOW))


@given(days, days)
def test_agreement_by_day_equals_scikit_learns(ours, theirs):
    tally = Agreement.between(periods_from(ours, WINDOW), periods_from(theirs, WINDOW), WINDOW)
    labels = [[STATES.index(state) for state in side] for side in (ours, theirs)]
    assert tally.days_percent == pytest.approx(100 * accuracy_score(*labels))
    if len({*ours, *theirs}) == 1:
        assert tally.kappa is None
    else:
        assert tally.kappa == pytest.approx(cohen_kappa_score(*labels))


def test_changes_are_matched_by_value_and_date_however_the_entries_are_cut():
    ours = [entry("2020-10-08", "2020-10-15"), entry("2020-10-05", "2020-10-07")]
    theirs = [entry(None, "2020-10-01"), entry("2020-10-08", "2020-10-15")]
    tally = Agreement.between(ours, theirs, WINDOW)
    # On the 5th and off the 16th, against off the 2nd, on the 8th and off the 16th.
    assert (tally.changes, tally.same_day_percent, tally.near_percent) == (5, 40, 80)


def test_one_change_matches_at_most_one_other():
    flickering = [entry("2020-10-04", "2020-10-04"), entry("2020-10-06")]
    assert Agreement.between(flickering, [entry("2020-10-05")], WINDOW).near_percent == 50


def test_two_quiet_rounds_agree_on_every_day_and_say_nothing_of_changes():
    tally = Agreement.between([], [], WINDOW)
    assert (tally.days_percent, tally.kappa, tally.same_day_percent) == (100, None, None)


def test_a_pairs_kappa_follows_the_people_whichever_round_they_entered(
    manager, study, collector, second_collector
):
    early, late = entry("2020-09-10"), entry("2020-11-01")
    for region, kinds in (("A", ("first", "second")), ("B", ("second", "first"))):
        submit(timeline_of(study, region), kinds[0], collector, early)
        submit(timeline_of(study, region), kinds[1], second_collector, late)
    labels = [[s.value for s in daily_states([e], study.window)] * 2 for e in (early, late)]
    pair = agreement_of(manager).by_pair["collector", "second_collector"]
    assert (pair.timelines, pair.kappa) == (2, pytest.approx(cohen_kappa_score(*labels)))


def test_a_timeline_is_left_out_for_whoever_is_blind_to_it(manager, conflicted_timeline):
    timeline, third = conflicted_timeline, join(manager, "third", "collector", "reviewer")
    assert "96.70%" in client_of(third).get("/studies/autumn/agreement/").text
    request_third_round(
        actor=manager, timeline=timeline, version=timeline.version, collector=third.user, reason="?"
    )
    assert "Nothing to compare" in client_of(third).get("/studies/autumn/agreement/").text


def test_agreement_follows_a_change_of_window(manager, study, collector, second_collector):
    for kind, person in (("first", collector), ("second", second_collector)):
        submit(timeline_of(study), kind, person, entry("2020-10-05", "2020-10-20"))
    assert (agreement_of(manager).overall.days, agreement_of(manager).overall.changes) == (91, 4)
    change_settings(actor=manager, end=date(2020, 10, 10), confirmed=True)
    overall = agreement_of(manager).overall
    assert (overall.days, overall.changes) == (len(manager.study.window), 2)


def test_a_reopened_round_no_longer_counts(manager, conflicted_timeline):
    assert agreement_of(manager).overall.timelines == 1
    timeline = conflicted_timeline
    reopen_round(
        actor=manager, timeline=timeline, version=timeline.version, kind="second", reason="Check."
    )
    assert agreement_of(manager).overall.timelines == 0


def test_compare_prints_conflicts_and_agreement(conflicted_timeline, capsys):
    call_command("compare", "autumn", "--json")
    printed = json.loads(capsys.readouterr().out)
    span = {"start": "2020-10-05", "end": "2020-10-07"}
    assert printed["conflicts"] == [{"region": "A", "npi": "curfew", **span, "kind": "start_moved"}]
    assert printed["agreement"]["overall"]["days_percent"] == pytest.approx(100 * 88 / 91)
    assert printed["agreement"]["by_npi"][0]["changes_same_day_percent"] == 50
    call_command("compare", "autumn")
    assert "A       curfew  2020-10-05  2020-10-07  start_moved" in capsys.readouterr().out


def test_compare_names_an_unknown_study(db):
    with pytest.raises(CommandError, match="no study “spring”"):
        call_command("compare", "spring")
