from datetime import date

import pytest
from django.db import IntegrityError

from curation.actions.assignments import assign_rounds
from curation.actions.rounds import import_rounds, save_draft, save_round, submit_round
from curation.content import TimelineData
from curation.errors import Forbidden, Refusal, Stale
from curation.models import Change, Entry
from tests.fixtures.studies import open_round, submit, timeline_of
from tests.helpers import cited, entry, timeline_data

OCTOBER = entry("2020-10-01", "2020-10-31")


def test_one_round_awaits_a_second(timeline, collector):
    submit(timeline, "first", collector, OCTOBER)
    assert timeline.status == "awaiting_second"


def test_rounds_that_agree_become_final_with_the_evidence_of_both(
    timeline, collector, second_collector
):
    submit(
        timeline, "first", collector, entry("2020-10-01", "2020-10-31", start_evidence=cited("one"))
    )
    halves = (
        entry("2020-10-01", "2020-10-15", start_evidence=cited("two")),
        entry("2020-10-16", "2020-10-31", start_evidence=cited("three")),
    )
    submit(timeline, "second", second_collector, *halves)

    (final,) = timeline.rounds.get(kind="final").data.entries
    assert (timeline.status, final.start, final.end) == ("final", OCTOBER.start, OCTOBER.end)
    assert [c.quote for c in final.start_evidence.citations] == ["one", "two", "three"]


def test_rounds_that_differ_conflict(conflicted_timeline):
    assert conflicted_timeline.status == "in_conflict"
    conflicts = conflicted_timeline.conflicts.values_list("start", "end", "kind")
    assert list(conflicts) == [(date(2020, 10, 5), date(2020, 10, 7), "start_moved")]


def test_nobody_gets_both_rounds(manager, timeline, collector):
    open_round(timeline, "first", collector)
    outcome = assign_rounds(
        actor=manager, timelines=[timeline], kind="second", collector=collector.user
    )
    assert outcome.skipped == {timeline: "collector already has the first round"}
    assert timeline.rounds.count() == 1


def test_a_stale_tab_cannot_overwrite(timeline, collector):
    round_ = open_round(timeline, "first", collector)
    save_draft(actor=collector, round_=round_, version=round_.version, draft={"start": "1 Oc"})
    with pytest.raises(Stale, match="another tab"):
        save_round(actor=collector, round_=round_, version=round_.version, data=timeline_data())
    assert timeline.rounds.get().draft == {"start": "1 Oc"}


def test_only_its_author_writes_a_round(manager, timeline, collector):
    round_ = open_round(timeline, "first", collector)
    with pytest.raises(Forbidden):
        save_round(actor=manager, round_=round_, version=round_.version, data=timeline_data())


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (timeline_data(entry("2020-10-28", "2020-10-12")), "before the start"),
        (timeline_data(OCTOBER, entry("2020-10-31")), "overlaps"),
        (timeline_data(entry("2020-10-01", value=2)), "not 2"),
        (timeline_data(entry("2020-10-01", households=2)), "Only a limit"),
        (TimelineData(), "Add an entry"),
        (TimelineData(never_in_force=True), "takes evidence"),
    ],
)
def test_an_impossible_round_is_refused(timeline, collector, data, reason):
    round_ = open_round(timeline, "first", collector)
    with pytest.raises(Refusal, match=reason):
        submit_round(actor=collector, round_=round_, version=round_.version, data=data)
    assert timeline.rounds.get().is_open


def test_the_database_refuses_an_end_before_the_start(timeline, collector):
    round_ = open_round(timeline, "first", collector)
    with pytest.raises(IntegrityError):
        Entry.objects.create(
            round=round_, start=date(2020, 10, 28), end=date(2020, 10, 12), value=1
        )


def test_a_repeated_import_changes_nothing(manager, timeline):
    contents = {timeline: timeline_data(OCTOBER, entry(None, "2020-09-03", None))}
    assert import_rounds(actor=manager, kind="final", contents=contents) == [timeline]
    recorded = Change.objects.count()
    assert import_rounds(actor=manager, kind="final", contents=contents) == []
    assert Change.objects.count() == recorded


def test_an_import_is_all_or_nothing(manager, study, timeline):
    bad = timeline_data(entry("2020-10-28", "2020-10-12"))
    contents = {timeline: timeline_data(OCTOBER), timeline_of(study, "B"): bad}
    with pytest.raises(Refusal, match="Borduria"):
        import_rounds(actor=manager, kind="final", contents=contents)
    assert not Entry.objects.exists()


def test_history_says_who_did_what_and_cannot_be_rewritten(timeline, collector):
    submit(timeline, "first", collector, OCTOBER)
    change = timeline.changes.first()
    assert (change.user_name, change.before) == ("collector", {})
    assert TimelineData.model_validate(change.after) == timeline_data(OCTOBER)
    for rewrite in (
        change.save,
        change.delete,
        Change.objects.all().delete,
        timeline.changes.update,
    ):
        with pytest.raises(TypeError, match="History"):
            rewrite()
