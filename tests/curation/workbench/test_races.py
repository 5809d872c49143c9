"""Two requests at the same moment, each in a thread with its own database connection."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Barrier

import pytest
from django.db import connection

from curation.actions import review, rounds
from tests.fixtures.studies import client_of, open_round
from tests.fixtures.workbench import periods, send, typed

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def at_once(monkeypatch):
    """Holds both requests at the timeline's lock, so that both have passed every earlier check."""
    barrier = Barrier(2, timeout=120)
    lock = rounds.folder_of

    def lock_together(*arguments):
        barrier.wait()
        return lock(*arguments)

    def run(request):
        try:
            return request()
        finally:
            connection.close()

    def race(*requests):
        for module in (review, rounds):
            monkeypatch.setattr(module, "folder_of", lock_together)
        with ThreadPoolExecutor(2) as pool:
            return list(pool.map(run, requests))

    return race


def request(actor, route, subject, **draft):
    return partial(send, actor, route, subject, client=client_of(actor), **draft)


def test_two_reviewers_deciding_at_once_give_one_result(
    at_once, conflicted_timeline, reviewer, manager
):
    timeline = conflicted_timeline
    sides = {"first": (reviewer, "2020-10-05"), "second": (manager, "2020-10-08")}
    responses = at_once(
        *(
            request(
                actor, "resolution_submit", timeline, decisions=[{"choice": side, "reason": "."}]
            )
            for side, (actor, _) in sides.items()
        )
    )
    statuses = [response.status_code for response in responses]
    assert sorted(statuses) == [200, 409]
    winner, start = list(sides.values())[statuses.index(200)]
    assert periods(timeline) == [(start, "2020-10-20", 1)]
    assert timeline.changes.filter(round_kind="final").count() == 1
    refusal = responses[statuses.index(409)].json()["refusal"]
    assert refusal.startswith(f"Nothing was saved, because {winner.name} resolved the conflicts")


def test_a_double_click_submits_a_round_once(at_once, timeline, collector):
    round_ = open_round(timeline, "first", collector)
    clicks = [request(collector, "round_submit", round_, entries=[typed()]) for _ in range(2)]
    done, refused = sorted(at_once(*clicks), key=lambda response: response.status_code)
    assert "next" in done.json()
    assert "already submitted" in refused.json()["refusal"]
    assert timeline.changes.filter(action="submitted the round").count() == 1
    assert periods(timeline, "first") == [("2020-10-05", "2020-10-20", 1)]


def test_both_rounds_submitted_at_once_are_compared(at_once, timeline, collector, second_collector):
    authors = {"first": collector, "second": second_collector}
    at_once(
        *(
            request(actor, "round_submit", open_round(timeline, kind, actor), entries=[typed()])
            for kind, actor in authors.items()
        )
    )
    assert periods(timeline) == [("2020-10-05", "2020-10-20", 1)]
