import pytest

from curation.actions.assignments import (
    assign_rounds,
    reassign_rounds,
    share_out_rounds,
    timelines_for,
    withdraw_rounds,
)
from curation.actions.regions import save_regions
from curation.actions.review import request_third_round
from curation.actions.rounds import import_rounds, save_draft
from curation.actions.study_settings import change_settings
from curation.errors import Forbidden, Refusal
from curation.managing.progress import unassigned_counts
from curation.models import Round
from curation.snapshot import RegionData
from tests.fixtures.studies import client_of, join, open_round, submit, timeline_of
from tests.helpers import entry, timeline_data


def share_out(manager, kind, *collectors, **options):
    timelines = timelines_for(manager.study)
    users = [collector.user for collector in collectors]
    return share_out_rounds(
        actor=manager, timelines=timelines, kind=kind, collectors=users, **options
    )


def start_typing(timeline, kind, collector):
    round_ = open_round(timeline, kind, collector)
    save_draft(actor=collector, round_=round_, version=round_.version, draft={"start": "5 Oct"})


def test_a_country_stands_for_its_regions_at_any_depth(manager, study):
    more = [RegionData(code="A1", name="A1", parent="A"), RegionData(code="Z", name="Z")]
    save_regions(actor=manager, regions=more)
    region = {region.code: region for region in study.regions.all()}
    curfew = [study.definitions.get(code="curfew")]

    def chosen(**places):
        return sorted(t.region.code for t in timelines_for(study, definitions=curfew, **places))

    assert chosen(countries=[region["X"]]) == ["A", "A1", "B", "C"]
    assert chosen(regions=[region["A"], region["Z"]]) == ["A", "Z"]
    assert chosen() == ["A", "A1", "B", "C", "Z"]


def test_collectors_share_whole_regions_and_never_get_both_rounds(
    manager, collector, second_collector
):
    first = share_out(manager, "first", collector, second_collector)
    second = share_out(manager, "second", collector, second_collector)
    assert sorted(first.by_collector.values()) == [14, 28]
    assert first.by_collector + second.by_collector == {"collector": 42, "second_collector": 42}
    assert Round.objects.values("timeline__region", "kind", "author").distinct().count() == 6
    assert unassigned_counts(manager) == {"first": 0, "second": 0}


def test_a_team_is_loaded_evenly_and_paired_in_every_way(manager, study):
    save_regions(actor=manager, regions=[RegionData(code=f"{i}", name="R") for i in range(37)])
    team = [join(manager, name, "collector").user for name in "abcd"]
    curfews = study.timelines.filter(definition__code="curfew")
    for kind in ("first", "second"):
        outcome = share_out_rounds(actor=manager, timelines=curfews, kind=kind, collectors=team)
        assert all(9 <= number <= 11 for number in outcome.by_collector.values())
    assert len({frozenset(t.rounds.values_list("author", flat=True)) for t in curfews}) == 6


def test_one_person_is_refused_the_other_round(manager, collector):
    share_out(manager, "first", collector)
    outcome = share_out(manager, "second", collector)
    assert outcome.timelines == []
    assert set(outcome.skipped.values()) == {"collector already has the first round"}


def test_second_rounds_go_only_to_the_random_share(manager, study, collector):
    change_settings(actor=manager, second_round_share=0.5)
    drawn = set(study.timelines.filter(needs_second_round=True))
    assert 10 < len(drawn) < 32
    assert unassigned_counts(manager)["second"] == len(drawn)
    assert set(share_out(manager, "second", collector).timelines) == drawn
    assert len(share_out(manager, "second", collector, even_if_unneeded=True).timelines) == (
        42 - len(drawn)
    )


def test_imported_finals_and_others_open_rounds_are_left_unless_asked_for(
    manager, study, timeline, collector, second_collector
):
    import_rounds(actor=manager, kind="final", contents={timeline: timeline_data()})
    open_round(timeline_of(study, "B"), "first", second_collector)
    assert sorted(share_out(manager, "first", collector).skipped.values()) == [
        "that round is already assigned",
        "the timeline was imported as final",
    ]
    moved = share_out(manager, "first", collector, take_over=True)
    assert moved.timelines == [timeline_of(study, "B")]


def test_reassigning_moves_the_typing_and_leaves_submitted_rounds(
    manager, study, timeline, collector, second_collector
):
    start_typing(timeline, "first", collector)
    done = submit(timeline_of(study, "B"), "first", collector)
    reassign_rounds(actor=manager, holder=collector.user, collectors=[second_collector.user])
    moved = timeline.rounds.get()
    assert (moved.author, moved.draft) == (second_collector.user, {"start": "5 Oct"})
    assert Round.objects.get(pk=done.pk).author == collector.user


def test_whoever_began_one_round_never_gets_the_other(
    manager, timeline, collector, second_collector
):
    start_typing(timeline, "first", collector)
    reassign_rounds(actor=manager, holder=collector.user, collectors=[second_collector.user])
    again = {"actor": manager, "timelines": [timeline], "collector": collector.user}
    assert assign_rounds(kind="second", **again).skipped == {
        timeline: "collector has worked on the first round"
    }
    assert assign_rounds(kind="first", **again).timelines == [timeline]


def test_only_rounds_not_started_are_taken_back(manager, study, timeline, collector):
    start_typing(timeline, "first", collector)
    open_round(timeline_of(study, "B"), "first", collector)
    url = f"/studies/autumn/assignments/{collector.user.pk}/"
    page = client_of(manager).post(url, {"withdraw": ""}, follow=True)
    assert "Took back 1 round." in page.text
    assert "Left 1 timeline alone: work has begun" in page.text
    assert [round_.timeline for round_ in Round.objects.all()] == [timeline]


def test_taking_back_a_third_round_returns_the_conflict_to_reviewers(manager, conflicted_timeline):
    timeline, third = conflicted_timeline, join(manager, "third", "collector").user
    request_third_round(
        actor=manager, timeline=timeline, version=timeline.version, collector=third, reason="Unsure"
    )
    withdraw_rounds(actor=manager, holder=third)
    timeline.refresh_from_db()
    assert timeline.status == "in_conflict"


def test_only_a_manager_assigns_and_only_to_collectors(manager, reviewer, collector):
    with pytest.raises(Forbidden):
        share_out(reviewer, "first", collector)
    with pytest.raises(Refusal, match="reviewer is not a collector"):
        share_out(manager, "first", collector, reviewer)
    assert not Round.objects.exists()


def test_the_page_says_what_it_assigned_and_what_it_left(manager, timeline, collector):
    submit(timeline, "first", collector, entry("2020-10-05"))
    form = {"kind": "second", "countries": "X", "definitions": "curfew"}
    page = client_of(manager).post(
        "/studies/autumn/assignments/", form | {"collectors": collector.user.pk}, follow=True
    )
    assert "Assigned 2 second rounds: 2 to collector." in page.text
    assert "Left 1 timeline alone: collector already has the first round." in page.text


def test_removing_a_member_ends_their_access_and_leads_to_reassigning(
    manager, timeline, collector, second_collector
):
    start_typing(timeline, "first", collector)
    theirs, managers = client_of(collector), client_of(manager)
    assert theirs.get("/studies/autumn/codebook/").status_code == 200
    move = managers.post(f"/studies/autumn/members/{collector.user.pk}/remove/").url
    assert theirs.get("/studies/autumn/codebook/").status_code == 404
    assert "holds 1 open round" in managers.get("/studies/autumn/dashboard/").text
    managers.post(move, {"collectors": second_collector.user.pk})
    assert timeline.rounds.get().author == second_collector.user
