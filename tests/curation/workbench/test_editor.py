import pytest

from curation.access import Actor
from curation.actions.discussions import log_decision, withdraw_decision
from curation.actions.review import reopen_round
from curation.content import Citation, Evidence
from curation.models import Study
from tests.fixtures.studies import client_of, open_round, submit, timeline_of
from tests.fixtures.workbench import page_text, periods, send, typed, url
from tests.helpers import cited, entry


@pytest.fixture
def round_(timeline, collector):
    return open_round(timeline, "first", collector)


def notes(response, *levels):
    return {n["where"]: n["message"] for n in response.json()["notes"] if n["level"] in levels}


def test_unfinished_typing_is_saved_and_comes_back_as_typed(collector, round_):
    saved = send(collector, "round_save", round_, entries=[typed("5 Oc\0", "")]).json()
    state = client_of(collector).get(url("round_edit", round_)).context["state"]
    assert (state["version"], state["draft"]["entries"][0]["start"]) == (saved["version"], "5 Oc")


def test_errors_and_warnings_name_their_fields_and_the_picture_follows(collector, round_):
    entries = [typed("28 Oct", "12 Oct"), typed("1 Nov", "20 Nov", start_evidence={})]
    response = send(collector, "round_save", round_, entries=entries)
    assert "before the start" in notes(response, "error")["entries.0.end"]
    assert notes(response, "warning").keys() == {"entries.1.start_evidence"}
    assert "1 November 2020 to 20 November 2020: in force" in response.json()["chart"]


def test_a_stale_save_is_refused_and_handed_the_other_version(collector, round_):
    send(collector, "round_save", round_, entries=[typed("1 Oct")])
    response = send(collector, "round_save", round_, entries=[typed("2 Oct")])
    assert response.status_code == 409
    assert response.json()["current"]["draft"]["entries"][0]["start"] == "1 Oct"


def test_submitting_goes_on_to_the_next_task_within_the_filter(study, collector, round_):
    same_region = open_round(timeline_of(study, "A", "masks"), "first", collector)
    same_npi = open_round(timeline_of(study, "B"), "first", collector)
    assert client_of(collector).get(url("round_skip", round_)).url == url("round_edit", same_region)
    response = send(collector, "round_submit", round_, query={"npi": "curfew"}, entries=[typed()])
    assert response.json() == {"next": url("round_edit", same_npi, npi="curfew")}
    assert periods(round_.timeline, "first") == [("2020-10-05", "2020-10-20", 1)]


@pytest.mark.parametrize(
    ("draft", "where"),
    [
        ({"entries": [typed(), typed("9/10/2020")]}, "entries.1.start"),
        ({"never_in_force": True}, "evidence"),
        ({"never_in_force": True, "entries": [typed()]}, "never_in_force"),
    ],
)
def test_a_round_with_a_fault_is_not_submitted_without_that_part(collector, round_, draft, where):
    assert where in notes(send(collector, "round_submit", round_, **draft), "error", "missing")
    assert round_.timeline.rounds.get().is_open


def test_a_reopened_round_comes_first_and_says_why(study, collector, reviewer, conflicted_timeline):
    open_round(timeline_of(study, "A", "public_indoor"), "first", collector)
    timeline = conflicted_timeline
    reopen_round(
        actor=reviewer,
        timeline=timeline,
        version=timeline.version,
        kind="first",
        reason="Dead link",
    )
    reopened = timeline.rounds.get(kind="first")
    assert client_of(collector).get(url("my_work")).context["next_task"] == reopened.pk
    text = page_text(collector, "round_edit", reopened)
    assert "Dead link" in text
    assert "5 October 2020" in text
    assert "8 October" not in text


def test_the_editor_shows_the_definition_and_its_standing_decisions(collector, reviewer, round_):
    curfew = round_.timeline.definition
    masks = curfew.study.definitions.get(code="masks")
    log_decision(actor=reviewer, definition=curfew, case="Minors only", ruling="Not a curfew.")
    log_decision(actor=reviewer, definition=masks, case="Visors", ruling="They count.")
    old = log_decision(actor=reviewer, definition=curfew, case="Weekends", ruling="They count.")
    withdraw_decision(actor=reviewer, decision=old, reason="Mistaken.")
    text = page_text(collector, "round_edit", round_)
    assert curfew.guidance in text
    assert [case in text for case in ("Minors only", "Visors", "Weekends")] == [True, False, False]


def test_sources_are_offered_only_from_rounds_the_collector_may_see(
    study, timeline, collector, second_collector
):
    source = Citation(
        url="https://gov.example/7", title="Decree seven", archived_url="https://archive.example/7"
    )
    evidence = Evidence(citations=[source])
    submit(timeline, "first", collector, entry("2020-10-05", start_evidence=evidence))
    address = url("source_list", timeline_of(study, "B", "masks"), q="SEVEN decree")
    assert client_of(collector).get(address).json()["sources"] == [source.as_json()]
    assert client_of(second_collector).get(address).json()["sources"] == []


def test_the_semi_blind_pool_holds_evidence_alone_in_an_order_that_tells_nothing(
    study, collector, second_collector
):
    a, b = cited("Apple", "https://a.example/"), cited("Berry", "https://b.example/")
    remark = b.model_copy(update={"comment": "Hard to find"})
    forwards, backwards = timeline_of(study, "A", "masks"), timeline_of(study, "B", "masks")
    ends = {"start_evidence": a, "end_evidence": remark, "description": "Secret words"}
    submit(forwards, "first", collector, entry("2020-10-05", "2020-10-19", 3, **ends))
    twice = [
        entry(f"2020-10-0{n}", f"2020-10-0{n}", start_evidence=remark, end_evidence=a) for n in "13"
    ]
    submit(backwards, "first", collector, *twice)
    round_ = open_round(forwards, "second", second_collector)
    open_round(backwards, "second", second_collector)
    assert "Apple" not in page_text(second_collector, "round_edit", round_)

    Study.objects.update(entry_mode="semi_blind")
    text = page_text(second_collector, "round_edit", round_)
    assert all(shown in text for shown in ("Apple", "https://b.example/", "Hard to find"))
    assert not any(hidden in text for hidden in ("October", "2020-10", "Secret words", "level 3"))
    actor = Actor.member(second_collector.user, study.slug)
    assert actor.pool(forwards) == actor.pool(backwards)


def test_only_the_second_round_gets_a_pool_and_it_waits_for_the_first(
    study, timeline, collector, second_collector
):
    Study.objects.update(entry_mode="semi_blind")
    submit(timeline, "second", second_collector, entry("2020-10-05"))
    open_round(timeline, "first", collector)
    open_round(timeline_of(study, "A", "public_indoor"), "second", collector)
    assert Actor.member(collector.user, study.slug).pool(timeline) is None
    context = client_of(collector).get(url("my_work")).context
    assert context["stages"] == {"waiting": 1, "new": 1}
    assert context["next_task"] == timeline.rounds.get(kind="first").pk


def test_a_page_that_says_which_warnings_were_seen_is_stopped_for_the_others(collector, round_):
    def submit_having_seen(*seen):
        draft = {"entries": [typed("5 Oct 2019", start_evidence={})]}
        body = {"version": round_.version, "draft": draft, "seen": seen}
        return client_of(collector).post(url("round_submit", round_), body, "application/json")

    stopped = submit_having_seen()
    assert "2 warnings" in stopped.json()["caution"]
    slip, source = notes(stopped, "warning").values()
    assert "caution" in submit_having_seen(slip).json()
    assert round_.timeline.rounds.get().is_open
    assert "next" in submit_having_seen(slip, source).json()


def test_a_plain_submit_is_not_stopped_by_warnings(collector, round_):
    response = send(collector, "round_submit", round_, entries=[typed(start_evidence={})])
    assert "next" in response.json()


def test_a_place_searched_counts_as_a_source_by_its_name_alone(collector, round_):
    searched = {"citations": [{"title": "The gazette, September to November"}]}
    response = send(collector, "round_save", round_, never_in_force=True, evidence=searched)
    assert notes(response, "warning", "error", "missing") == {}
