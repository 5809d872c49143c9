from datetime import date

import pytest

from curation.actions import review
from curation.actions.releases import create_release
from curation.actions.rounds import submit_round
from curation.content import Decision
from curation.errors import Forbidden, Refusal, Stale
from curation.models import Release
from tests.fixtures.studies import join, open_round, submit
from tests.helpers import entry, timeline_data


def resolve(actor, timeline, choice="second", reason="The decree says so.", **more):
    decision = Decision(start="2020-10-05", end="2020-10-07", choice=choice, reason=reason, **more)
    return review.resolve_conflicts(
        actor=actor, timeline=timeline, version=timeline.version, decisions=[decision]
    )


def final_start(timeline):
    return timeline.rounds.get(kind="final").data.entries[0].start


@pytest.mark.parametrize(
    ("choice", "entries", "day"),
    [("first", [], 5), ("second", [], 8), ("other", [entry("2020-10-06")], 6)],
)
def test_the_final_timeline_follows_the_decision(
    reviewer, conflicted_timeline, choice, entries, day
):
    timeline = resolve(reviewer, conflicted_timeline, choice, entries=entries)
    assert (timeline.status, final_start(timeline)) == ("final", date(2020, 10, day))
    assert not timeline.conflicts.exists()


def test_a_decision_needs_a_reviewer_a_reason_and_a_side_that_exists(
    reviewer, collector, conflicted_timeline
):
    with pytest.raises(Forbidden):
        resolve(collector, conflicted_timeline)
    with pytest.raises(Refusal, match="Give a reason"):
        resolve(reviewer, conflicted_timeline, reason=" ")
    with pytest.raises(Refusal, match="No third round"):
        resolve(reviewer, conflicted_timeline, "third")


def test_the_second_of_two_decisions_is_told_of_the_first(reviewer, manager, conflicted_timeline):
    resolve(reviewer, conflicted_timeline, "second")
    with pytest.raises(Stale, match="reviewer resolved the conflicts"):
        resolve(manager, conflicted_timeline, "first")
    assert final_start(conflicted_timeline) == date(2020, 10, 8)


def test_a_third_round_can_decide(manager, reviewer, conflicted_timeline):
    third = join(manager, "third", "collector")
    timeline = review.request_third_round(
        actor=reviewer,
        timeline=conflicted_timeline,
        version=conflicted_timeline.version,
        collector=third.user,
        reason="Both sources are dead links.",
    )
    assert timeline.status == "awaiting_third"
    round_ = timeline.rounds.get(kind="third")
    data = timeline_data(entry("2020-10-07", "2020-10-20"))
    timeline = submit_round(actor=third, round_=round_, version=round_.version, data=data).timeline
    assert final_start(resolve(reviewer, timeline, "third")) == date(2020, 10, 7)


def test_a_reopened_final_returns_to_its_conflicts_and_can_be_restored(
    reviewer, conflicted_timeline
):
    timeline = resolve(reviewer, conflicted_timeline)
    resolution = timeline.changes.first()
    timeline = review.reopen_round(
        actor=reviewer, timeline=timeline, version=timeline.version, kind="final", reason="Doubt."
    )
    assert (timeline.status, timeline.conflicts.count()) == ("in_conflict", 1)
    timeline = review.restore_version(
        actor=reviewer, change=resolution, version=timeline.version, reason="No doubt."
    )
    assert (timeline.status, final_start(timeline)) == ("final", date(2020, 10, 8))


def test_an_open_round_blinds_even_a_manager(manager, collector, timeline):
    first = submit(timeline, "first", collector, entry("2020-10-05"))
    assert first in manager.rounds()
    second = open_round(timeline, "second", manager)
    assert list(manager.rounds()) == [second]
    assert not manager.changes().filter(timeline=timeline).exists()


def test_a_release_is_closed_to_whoever_has_one_of_its_rounds_reopened(
    manager, collector, conflicted_timeline
):
    timeline = resolve(manager, conflicted_timeline)
    release = create_release(actor=manager)
    assert collector.release() == release
    review.reopen_round(
        actor=manager, timeline=timeline, version=timeline.version, kind="first", reason="?"
    )
    with pytest.raises(Forbidden, match="round open"):
        collector.release()


def test_a_release_does_not_change_with_the_study(manager, conflicted_timeline):
    assert create_release(actor=manager).snapshot().timeline("A", "curfew") is None
    timeline = resolve(manager, conflicted_timeline)
    release = create_release(actor=manager)
    review.amend_final(
        actor=manager,
        timeline=timeline,
        version=timeline.version,
        data=timeline_data(),
        reason="Void.",
    )
    stored = Release.objects.get(number=2)
    assert stored.snapshot().timeline("A", "curfew").entries[0].start == date(2020, 10, 8)
    assert stored.snapshot().pack()[1] == release.content_hash
    with pytest.raises(TypeError, match="cannot be changed"):
        stored.save()


def test_only_a_reviewer_learns_who_could_take_a_third_round(
    collector, analyst, conflicted_timeline
):
    with pytest.raises(Forbidden):
        review.request_third_round(
            actor=collector,
            timeline=conflicted_timeline,
            version=conflicted_timeline.version,
            collector=analyst.user,
            reason="Dead links.",
        )
