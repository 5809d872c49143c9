from datetime import date

import pytest
from django.urls import reverse

from curation.actions.counts import save_counts
from curation.actions.discussions import add_comment, log_decision
from curation.actions.rounds import import_rounds
from curation.charts import Curve, TimelineChart
from curation.content import EntryData, TimelineData
from curation.errors import Forbidden, NotFound
from curation.periods import DAY
from curation.snapshot import SeriesData
from curation.workbench.drafts import MOST_ENTRIES
from tests.fixtures.studies import client_of, open_round, submit, timeline_of
from tests.fixtures.workbench import page_text, periods, send, typed, url
from tests.helpers import entry


@pytest.fixture
def final_timeline(conflicted_timeline, reviewer):
    """Resolved for the second round: 8 to 20 October."""
    decisions = [{"choice": "second", "reason": "The gazette is dated."}]
    send(reviewer, "resolution_submit", conflicted_timeline, decisions=decisions)
    conflicted_timeline.refresh_from_db()
    return conflicted_timeline


def step(actor, route, timeline, *more, **form):
    form = {"version": timeline.version, "reason": "On a closer look.", **form}
    return client_of(actor).post(url(route, timeline, *more), form)


def test_a_reviewer_sees_every_round_and_an_analyst_the_final_one(
    final_timeline, reviewer, analyst
):
    assert "from 5 October 2020" in page_text(reviewer, "timeline_detail", final_timeline)
    text = page_text(analyst, "timeline_detail", final_timeline)
    assert "from 5 October 2020" not in text
    assert "from 8 October 2020" in text
    assert "The gazette is dated." in text


def test_an_amendment_needs_a_reason_and_can_be_undone_from_the_history(final_timeline, reviewer):
    timeline, resolution = final_timeline, final_timeline.changes.first()
    refused = send(reviewer, "amendment_submit", timeline, entries=[typed("9 Oct")]).json()
    assert refused["notes"][-1]["where"] == "reason"
    send(reviewer, "amendment_submit", timeline, entries=[typed("9 Oct")], reason="A misprint.")
    assert periods(timeline) == [("2020-10-09", "2020-10-20", 1)]

    text = page_text(reviewer, "timeline_history", timeline)
    for told in ("reviewer amended", "A misprint.", "Before: 8 October", "After: 9 October"):
        assert told in text
    assert url("change_restore", timeline, resolution) in text
    assert "Nothing was saved" in step(reviewer, "change_restore", timeline, resolution).text
    timeline.refresh_from_db()
    step(reviewer, "change_restore", timeline, resolution)
    assert periods(timeline) == [("2020-10-08", "2020-10-20", 1)]


def test_the_second_of_two_amendments_is_shown_the_first(final_timeline, reviewer, manager):
    send(reviewer, "amendment_submit", final_timeline, entries=[typed("9 Oct")], reason="One")
    late = send(manager, "amendment_submit", final_timeline, entries=[typed("1 Oct")], reason="Two")
    assert late.status_code == 409
    assert late.json()["current"]["draft"]["entries"][0]["start"] == "9 October 2020"


@pytest.mark.parametrize(
    ("kind", "status"), [("final", "in_conflict"), ("first", "awaiting_second")]
)
def test_a_round_or_the_final_timeline_can_be_reopened(final_timeline, reviewer, kind, status):
    assert step(reviewer, "timeline_reopen", final_timeline, kind=kind).status_code == 302
    final_timeline.refresh_from_db()
    assert final_timeline.status == status


def test_the_discussion_is_closed_to_anyone_blind_to_the_timeline(
    timeline, collector, reviewer, manager, stranger
):
    submit(timeline, "first", collector, entry("2020-10-05"))
    client_of(reviewer).post(url("comment_create", timeline), {"text": "Is <5 October> right?"})
    assert "Is &lt;5 October&gt; right?" in page_text(collector, "timeline_detail", timeline)

    open_round(timeline, "second", manager)
    assert not manager.comments().exists()
    for route, subject in [
        ("timeline_detail", timeline),
        ("region_detail", timeline.region),
        ("npi_detail", "curfew"),
    ]:
        assert "5 October" in page_text(reviewer, route, subject)
        assert "5 October" not in page_text(manager, route, subject)
    with pytest.raises(Forbidden):
        add_comment(actor=manager, timeline=timeline, text="Hello")
    with pytest.raises(NotFound):
        add_comment(actor=stranger, timeline=timeline, text="Hello")


def test_reviewers_write_the_coding_log_and_anyone_searches_it(study, reviewer, collector):
    form = {"npi": "gastronomy", "case": "Terraces open", "ruling": "Counts as closed."}
    assert client_of(collector).post(url("coding_log"), form).status_code == 403
    client_of(reviewer).post(url("coding_log"), form)
    masks = study.definitions.get(code="masks")
    visors = log_decision(actor=reviewer, definition=masks, case="Visors", ruling="Counts.")

    def found(**query):
        page = client_of(collector).get(url("coding_log", **query)).context["page"]
        return [decision.case for decision in page]

    assert found(search="counts") == ["Visors", "Terraces open"]
    assert found(search="CLOSED terrace") == ["Terraces open"]
    assert found(npi="masks") == ["Visors"]
    client_of(reviewer).post(url("coding_decision_withdraw", visors), {"reason": "Mistaken"})
    assert "Withdrawn because: Mistaken" in page_text(collector, "coding_log")


def test_the_overviews_tell_final_from_provisional_from_unknown(
    study, final_timeline, collector, manager
):
    submit(timeline_of(study, "B"), "first", collector)
    text = page_text(manager, "npi_detail", "curfew")
    for lane in ("Aland: 8 October", "Borduria (first round): not in force", "Carpania: Unknown"):
        assert lane in text

    series = SeriesData(start=study.start, values=[3, 7])
    save_counts(actor=manager, counts={"A": {"cases": series, "deaths": series}})
    chart = client_of(manager).get(url("region_detail", final_timeline.region)).context["chart"]
    assert ([area.label for area in chart.areas()], len(chart.lanes)) == (["Cases", "Deaths"], 14)


def test_a_chart_marks_days_without_counts(study):
    (area,) = TimelineChart(study.window, [], [Curve("Cases", [5, None, *[0] * 89])]).areas()
    assert area.gaps == "M1 0h1V100h-1Z"


def test_a_timeline_too_long_for_the_editor_is_refused_with_the_reason(manager, timeline):
    days = [date(2018, 1, 1) + 2 * n * DAY for n in range(MOST_ENTRIES + 1)]
    data = TimelineData(entries=[EntryData(start=day, end=day) for day in days])
    import_rounds(actor=manager, kind="final", contents={timeline: data})
    page = client_of(manager).get(reverse("timeline_amend", args=["autumn", timeline.pk]))
    assert page.status_code == 400
    assert "1,000 entries at most" in page.text
