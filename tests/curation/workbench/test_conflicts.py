import re

import pytest

from curation.workbench.worklists import conflict_queue
from tests.fixtures.studies import client_of, join, open_round, submit, timeline_of
from tests.fixtures.workbench import page_text, periods, send, typed, url
from tests.helpers import cited, entry


@pytest.fixture
def dispute(study, collector, second_collector):
    def make(region, npi, first, second):
        timeline = timeline_of(study, region, npi)
        submit(timeline, "first", collector, *first)
        submit(timeline, "second", second_collector, *second)
        return timeline

    return make


def decide(actor, timeline, *decisions, route="resolution_submit", **more):
    decisions = [{"reason": "The decree says so.", **decision} for decision in decisions]
    return send(actor, route, timeline, decisions=decisions, **more)


def test_a_short_conflict_that_changes_a_feature_comes_before_a_long_one_that_does_not(
    reviewer, dispute
):
    idle = dispute("A", "public_indoor", [entry(None, value=8)], [entry(None, value=9)])
    short = dispute("B", "curfew", [entry("2020-10-05")], [entry("2020-10-07")])
    longer = dispute("C", "curfew", [entry("2020-10-05", "2020-10-14")], [])
    assert conflict_queue(reviewer) == [(longer.pk, 10, 10), (short.pk, 2, 2), (idle.pk, 91, 0)]
    text = page_text(reviewer, "conflict_list")
    assert re.findall(r"<td>(\w+) <small>", text) == ["Carpania", "Borduria", "Aland"]
    assert [d.timeline for d in conflict_queue(reviewer, region="X", npi="public_indoor")] == [
        idle.pk
    ]


def test_the_page_names_the_difference_shows_both_quotes_and_preselects_nothing(reviewer, dispute):
    timeline = dispute(
        "A",
        "curfew",
        [entry("2020-10-05", start_evidence=cited("From <b>Monday</b>"))],
        [entry("2020-10-08", start_evidence=cited("From Thursday"))],
    )
    text = page_text(reviewer, "conflict_resolve", timeline)
    form = text[text.index('<form id="resolution"') : text.index("The final timeline, so far")]
    for shown in ("Start moved", "5 October 2020 to 7 October", "From &lt;b&gt;Monday", "Thursday"):
        assert shown in form
    assert "checked" not in form


def test_the_preview_follows_each_decision_and_writes_nothing(reviewer, dispute):
    timeline = dispute("A", "curfew", [entry("2020-10-05", "2020-10-20")], [entry("2020-10-08")])
    response = decide(reviewer, timeline, {"choice": "first"}, {}, route="resolution_preview")
    assert response.json()["periods"] == [
        "In force from 5 October 2020 to 20 October 2020",
        "Unknown from 21 October 2020 to 30 November 2020",
    ]
    assert timeline.conflicts.count() == 2


def test_each_conflict_takes_its_own_side_and_the_reviewer_goes_on(reviewer, dispute):
    following = dispute("B", "curfew", [entry("2020-10-05")], [entry("2020-10-07")])
    timeline = dispute("A", "curfew", [entry("2020-10-05", "2020-10-20")], [entry("2020-10-08")])
    own = {"choice": "other", "entries": [typed("21 Oct", "31 Oct")]}
    response = decide(reviewer, timeline, {"choice": "second", "entries": [typed("left")]}, own)
    assert response.json() == {"next": url("conflict_resolve", following)}
    assert periods(timeline) == [("2020-10-08", "2020-10-31", 1)]
    assert decide(reviewer, following, {"choice": "first"}).json() == {"next": url("conflict_list")}


@pytest.mark.parametrize(
    ("decision", "where"),
    [
        ({}, "choice"),
        ({"choice": "first", "reason": " "}, "reason"),
        ({"choice": "other", "entries": [{"value": "1"}]}, "choice"),
        ({"choice": "other", "entries": [typed("1 Nov", "2 Nov")]}, "entries.0.start"),
    ],
)
def test_an_unfinished_decision_is_marked_where_it_falls_short(
    reviewer, conflicted_timeline, decision, where
):
    notes = decide(reviewer, conflicted_timeline, decision).json()["notes"]
    assert [note["where"] for note in notes if note["level"] != "echo"] == [f"decisions.0.{where}"]
    assert conflicted_timeline.conflicts.exists()


@pytest.mark.parametrize("decisions", [[], [{"choice": "third"}]])
def test_decisions_on_other_conflicts_are_refused(reviewer, conflicted_timeline, decisions):
    assert decide(reviewer, conflicted_timeline, *decisions).status_code == 409


def test_a_third_round_takes_the_timeline_out_of_the_queue_until_it_is_in(
    manager, reviewer, conflicted_timeline
):
    timeline, third = conflicted_timeline, join(manager, "third", "collector", "reviewer")
    address = url("third_round_request", timeline)
    offered = client_of(reviewer).get(address).context["form"].fields["collector"].queryset
    assert [user.username for user in offered] == ["manager", "third"]
    form = {"collector": third.user.pk, "reason": "Dead links", "version": timeline.version}
    client_of(reviewer).post(address, form)
    assert conflict_queue(reviewer) == []
    assert "Aland <small>" in page_text(reviewer, "conflict_list", show="third")
    assert "Aland <small>" not in page_text(third, "conflict_list", show="third")
    assert client_of(third).get(url("conflict_resolve", timeline)).status_code == 403

    send(third, "round_submit", timeline.rounds.get(kind="third"), entries=[typed("6 Oct")])
    timeline.refresh_from_db()
    assert "Take the third round" in page_text(reviewer, "conflict_resolve", timeline)
    decide(reviewer, timeline, {"choice": "third"})
    assert periods(timeline) == [("2020-10-06", "2020-10-20", 1)]


@pytest.mark.parametrize(
    ("route", "arguments"), [("conflict_list", []), ("npi_detail", ["curfew"]), ("my_work", [])]
)
def test_lists_make_no_more_queries_as_the_study_grows(
    study,
    manager,
    dispute,
    django_assert_num_queries,
    django_assert_max_num_queries,
    route,
    arguments,
):
    def grow(region):
        dispute(region, "curfew", [entry("2020-10-05")], [])
        open_round(timeline_of(study, region, "masks"), "first", manager)

    client = client_of(manager)
    grow("A")
    with django_assert_max_num_queries(25) as small:
        client.get(url(route, *arguments))
    count = len(small)
    grow("B")
    grow("C")
    with django_assert_num_queries(count):
        client.get(url(route, *arguments))
