import json
from datetime import date
from io import StringIO
from random import Random

import pytest
from django.core.management import call_command

from curation.actions.counts import save_counts
from curation.actions.findings import check_study, waive_findings, withdraw_waivers
from curation.actions.regions import save_regions
from curation.actions.study_settings import change_settings
from curation.errors import Forbidden, Refusal, Stale
from curation.findings.queries import finding_counts, visible_findings
from curation.snapshot import RegionData, SeriesData
from tests.curation.checks.helpers import BRIEF, break_a_strict_rule, findings_of, put
from tests.fixtures.studies import join, open_round, submit, timeline_of
from tests.helpers import cited, entry


def printed_findings(*options):
    output = StringIO()
    call_command("check_study", "autumn", "--json", *options, stdout=output, stderr=StringIO())
    return json.loads(output.getvalue())["findings"]


def waive_all(actor, check):
    ids = [finding.pk for finding in findings_of(actor, check)]
    return waive_findings(actor=actor, ids=ids, reason="A holiday weekend.")


@pytest.mark.parametrize("kind", ["first", "second", "final"])
def test_an_entry_years_later_and_a_quote_that_reads_test_are_each_found_on_import(manager, kind):
    put(manager, entry("2024-05-29", "2024-06-02", start_evidence=cited("TEST")), kind=kind)
    stored = visible_findings(manager).filter(timeline=timeline_of(manager.study))
    assert {(f.check_code, f.round_kind) for f in stored} == {
        ("outside_window", kind),
        ("placeholder_text", kind),
    }


def test_the_command_prints_each_finding_with_its_place_and_dates(manager):
    put(manager, BRIEF)
    expected = {
        "check": "brief_spell",
        "severity": "warning",
        "region": "A",
        "npi": "curfew",
        "start": "2020-10-13",
        "end": "2020-10-14",
        "message": "In force only from 13 October 2020 to 14 October 2020.",
    }
    assert sum(expected.items() <= found.items() for found in printed_findings()) == 1


def test_the_command_leaves_out_waived_warnings_unless_asked(manager):
    waive_all(manager, "unresearched")
    assert printed_findings() == []
    assert {found["waiver"] for found in printed_findings("--waived")} == {"A holiday weekend."}


def test_a_timeline_nobody_looked_at_is_a_finding_and_a_sourced_never_is_not(manager):
    put(manager)
    curfews = visible_findings(manager).filter(timeline__definition__code="curfew")
    assert [(f.region.code, f.check_code) for f in curfews] == [
        ("B", "unresearched"),
        ("C", "unresearched"),
    ]


def test_an_entry_outside_the_window_is_not_forgotten_when_the_rounds_agree(manager):
    put(manager, entry("2021-10-13", "2021-10-30"), kind="first")
    put(manager, kind="second")
    assert timeline_of(manager.study).status == "final"
    assert {finding.round_kind for finding in findings_of(manager, "wrong_year")} == {"first"}


def test_counts_are_stored_as_given_and_flagged(manager):
    cases = SeriesData(start=date(2020, 9, 1), values=[100, 120, -29726, 110])
    save_counts(actor=manager, counts={"A": {"cases": cases}})
    assert findings_of(manager, "negative_count").exists()
    [negative] = [found for found in printed_findings() if found["check"] == "negative_count"]
    assert (negative["region"], negative["npi"], negative["start"]) == ("A", None, "2020-09-03")
    assert {f.region.code for f in findings_of(manager, "missing_counts")} == {"A", "B", "C"}


def test_a_change_of_window_is_checked_at_once(manager):
    put(manager, entry("2020-11-20", "2020-11-28"), kind="first")
    change_settings(actor=manager, end=date(2020, 11, 15), confirmed=True)
    assert findings_of(manager, "outside_window").count() == 1


def test_checking_each_change_gives_what_checking_everything_does(manager):
    more = [RegionData(code="X", name="X"), RegionData(code="D", name="D", parent="X")]
    save_regions(actor=manager, regions=more)
    random, seen = Random(1), set()
    choices = [[], [BRIEF], [entry("2020-09-20")], [entry("2020-09-20")], [entry("2020-09-20")]]
    for step in range(40):
        put(
            manager,
            *random.choice(choices),
            regions=random.choice("ABCDX"),
            npi=random.choice(["retail", "night_clubs"]),
            kind=random.choice(["first", "second", "final", "final"]),
        )
        if step % 5 == 4:
            before = set(visible_findings(manager).values_list("pk", "check_code"))
            assert set(check_study(actor=manager).values_list("pk", "check_code")) == before
            seen |= {check for _, check in before}
    assert seen >= {"broken_rule", "unlike_siblings", "unlike_parent", "brief_spell"}


def test_a_waiver_outlasts_other_changes_and_lapses_for_good_with_its_own(manager, reviewer):
    put(manager, BRIEF)
    assert waive_all(reviewer, "brief_spell") == 1
    put(manager, BRIEF, regions="B")
    check_study(actor=manager)
    assert [f.waived_by for f in findings_of(manager, "brief_spell")] == ["reviewer", ""]
    put(manager, BRIEF, entry("2020-11-13"))
    assert findings_of(manager, "brief_spell").open().count() == 2
    put(manager, BRIEF)
    assert findings_of(manager, "brief_spell").open().count() == 2


def test_the_waiver_of_a_broken_rule_lapses_when_the_other_timeline_changes(manager):
    put(manager, entry("2020-10-01"), npi="retail")
    put(manager, entry("2020-10-15"), npi="night_clubs")
    waive_all(manager, "broken_rule")
    put(manager, entry(None, "2020-09-15"), entry("2020-10-15"), npi="night_clubs")
    assert findings_of(manager, "broken_rule").open().count() == 1


def test_a_waiver_follows_a_round_that_becomes_final_unchanged(manager):
    put(manager, BRIEF, kind="first")
    waive_all(manager, "brief_spell")
    put(manager, BRIEF, kind="second")
    finding = findings_of(manager, "brief_spell").get()
    assert (finding.round_kind, finding.waived_by) == ("final", "manager")


def test_waiving_and_withdrawing_are_recorded(manager, timeline):
    put(manager, BRIEF)
    waive_all(manager, "brief_spell")
    assert finding_counts(manager) == (0, 41, 1)
    withdraw_waivers(actor=manager, ids=[findings_of(manager, "brief_spell").get().pk])
    assert finding_counts(manager) == (0, 42, 0)
    assert [(change.action, change.reason) for change in timeline.changes.all()[:2]] == [
        ("withdrew the waiver of", ""),
        ("waived", "A holiday weekend."),
    ]


def test_a_waiver_needs_a_reviewer_a_reason_and_a_finding_that_still_stands(manager, collector):
    put(manager, BRIEF)
    ids = [findings_of(manager, "brief_spell").get().pk]
    with pytest.raises(Forbidden):
        waive_findings(actor=collector, ids=ids, reason="Fine.")
    with pytest.raises(Refusal, match="reason"):
        waive_findings(actor=manager, ids=ids, reason=" ")
    put(manager, entry("2020-10-13", "2020-10-15"))
    with pytest.raises(Stale):
        waive_findings(actor=manager, ids=ids, reason="Fine.")


def test_an_error_cannot_be_waived(manager):
    break_a_strict_rule(manager)
    with pytest.raises(Refusal, match="error cannot be waived"):
        waive_all(manager, "broken_rule")


@pytest.fixture
def blind(manager, timeline):
    """Holds every role, and has the second round of the curfew in A open."""
    actor = join(manager, "blind", "collector", "reviewer", "manager")
    open_round(timeline, "second", actor)
    return actor


def test_an_open_round_hides_its_timelines_findings_until_it_is_submitted(manager, blind, timeline):
    put(manager, BRIEF, regions="AB", kind="first")
    assert [f.region.code for f in findings_of(blind, "brief_spell")] == ["B"]
    submit(timeline, "second", blind, entry("2020-10-01"))
    assert [f.region.code for f in findings_of(blind, "brief_spell")] == ["A", "B"]


def test_a_rule_does_not_tell_of_a_timeline_the_actor_is_blind_to(manager, blind):
    open_round(timeline_of(manager.study, "A", "night_clubs"), "second", blind)
    put(manager, entry("2020-10-01"), npi="retail")
    put(manager, entry("2020-10-17"), npi="night_clubs")
    assert findings_of(manager, "broken_rule").get().end == date(2020, 10, 16)
    assert not findings_of(blind, "broken_rule")


def test_a_siblings_finding_does_not_tell_of_a_timeline_the_actor_is_blind_to(manager, blind):
    save_regions(actor=manager, regions=[RegionData(code="D", name="D", parent="X")])
    put(manager, entry("2020-10-17"), regions="ABC")
    put(manager, regions="D")
    assert findings_of(manager, "unlike_siblings").get().start == date(2020, 10, 17)
    assert not findings_of(blind, "unlike_siblings")


def test_blinding_hides_no_finding_about_counts(manager, blind):
    cases = SeriesData(start=date(2020, 9, 1), values=[-1])
    save_counts(actor=manager, counts={"A": {"cases": cases}})
    assert findings_of(blind, "negative_count").count() == 1


def test_collectors_see_the_findings_of_their_own_rounds_and_of_final_ones(manager, collector):
    submit(timeline_of(manager.study, "A"), "first", collector, BRIEF)
    put(manager, BRIEF, regions="B", kind="first")
    put(manager, BRIEF, regions="C")
    assert [f.region.code for f in findings_of(collector, "brief_spell")] == ["A", "C"]
