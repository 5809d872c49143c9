"""Every route, as someone who holds every role and has a round open."""

import io
import re
from datetime import timedelta
from itertools import islice
from zipfile import ZipFile

import pytest
from django.db.models import F

from curation.access import Actor
from curation.actions import review
from curation.actions.members import set_roles
from curation.models import Change, Conflict, Entry, Role, Round
from tests.fixtures.studies import open_round
from tests.routes.rules import ANYONE, RULES
from tests.routes.world import Visitor

TELLTALES = re.compile(
    r"(?<![\w.])(7,?331|8,?219)(?!\w)|hushed"
    r"|2020-10-17|2020-11-13|\b17 Oct|\b13 Nov|Oct\w*\.? 17|Nov\w*\.? 13"
)
# What differs between any two renderings of a page.
INCIDENTAL = re.compile(
    r'(csrfmiddlewaretoken" value=|X-CSRFToken": )"\w+"| [\w\xa0]+ ago|"seed" value="\d+"'
)


def every_request(world):
    """Each route's address and query, for each hidden timeline, its rounds and its changes."""
    requests = {}
    for route in (name for name, rule in RULES.items() if rule.reader != ANYONE):
        for round_id, timeline_id in Round.objects.filter(timeline__in=world.hidden).values_list(
            "pk", "timeline"
        ):
            ids = {"timeline": timeline_id, "own round": round_id, "final round": round_id}
            path, query = world.request(route, **ids)
            requests[path] = query
    for change in Change.objects.filter(timeline__in=world.hidden).exclude(round_kind=""):
        requests[world.request("change_detail", **{"study change": change.pk})[0]] = {}
    for kind in ("second", "final"):
        requests[f"/api/v1/studies/autumn/entries/?round={kind}"] = {}
    return requests


def answers(visitor, requests):
    """The text of each answer, and of the part that htmx gets where that may differ."""
    for path, query in requests.items():
        response = visitor.get(path, query)
        yield path, _text(response)
        if response.status_code == 200 and "hx-get" in response.body:
            yield f"{path} for htmx", _text(visitor.get(path, query, **{"HX-Request": "true"}))


def _text(response):
    if not response.raw.startswith(b"PK"):
        return INCIDENTAL.sub("", response.body)
    archive = ZipFile(io.BytesIO(response.raw))
    return b"".join(map(archive.read, archive.namelist())).decode()


@pytest.fixture
def blinded(world, second_collector):
    """Has a second round reopened, a third round to do, and a first round beside a final one."""
    manager, (resolved, conflicted, imported) = world.manager, world.hidden
    set_roles(actor=manager, user=second_collector.user, roles=Role.values)
    actor = Actor.member(second_collector.user, manager.study.slug)
    for timeline, step, argument in (
        (resolved, review.reopen_round, {"kind": "second"}),
        (conflicted, review.request_third_round, {"collector": actor.user}),
    ):
        timeline.refresh_from_db()
        step(
            actor=manager, timeline=timeline, version=timeline.version, reason="Again.", **argument
        )
    open_round(imported, "first", actor)
    return actor


def test_the_walk_would_notice_a_leak(world):
    texts = (text for _, text in answers(Visitor(world.manager), every_request(world)))
    assert len(list(islice(filter(TELLTALES.search, texts), 10))) == 10


def test_an_open_round_hides_the_other_rounds_and_the_final_one_everywhere(world, blinded):
    visitor, requests = Visitor(blinded), every_request(world)
    before = dict(answers(visitor, requests))
    assert {path: hit[0] for path, text in before.items() if (hit := TELLTALES.search(text))} == {}

    # Nor may they show as the length of a bar, or in a count: no byte depends on them.
    hidden = Entry.objects.filter(round__timeline__in=world.hidden, value=7331)
    assert hidden.update(start=F("start") - timedelta(30), end=None, value=2, households=1)
    assert Conflict.objects.update(start=F("start") + timedelta(9))
    assert [path for path, text in answers(visitor, requests) if text != before[path]] == []
