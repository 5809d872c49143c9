"""Every route, as someone who holds every role and has a round open."""

import io
import re
from datetime import timedelta
from zipfile import ZipFile

import pytest
from django.db.models import F

from curation.access import Actor
from curation.actions import review
from curation.actions.members import set_roles
from curation.models import Conflict, Entry, Role
from tests.fixtures.studies import join, open_round
from tests.routes.rules import ANYONE, RULES
from tests.routes.world import Visitor

TELLTALES = re.compile(
    r"(?<![\w.])(7,?331|8,?219)(?!\w)|hushed"
    r"|2020-10-17|2020-11-13|\b17 Oct|\b13 Nov|Oct\w*\.? 17|Nov\w*\.? 13"
)
# What differs between any two renderings of a page.
INCIDENTAL = re.compile(r'(csrfmiddlewaretoken" value=|X-CSRFToken": )"\w+"|[^<>]* ago')


def everything_seen(world, actor):
    """What each route says of each hidden timeline and its rounds, also to htmx."""
    visitor, seen = Visitor(actor), {}
    requests = {}
    for route in (name for name, rule in RULES.items() if rule.reader != ANYONE):
        for timeline in world.hidden:
            for round_id in timeline.rounds.values_list("pk", flat=True):
                ids = {"timeline": timeline.pk, "own round": round_id, "final round": round_id}
                path, query = world.request(route, **ids)
                requests[path] = query
    for kind in ("second", "final"):
        requests[f"/api/v1/studies/autumn/entries/?round={kind}"] = {}
    for show in ("all", "waived"):
        requests[f"/studies/autumn/findings/?show={show}"] = {}
    for change in world.manager.study.changes.filter(timeline__in=world.hidden):
        requests[world.request("change_detail", **{"study change": change.pk})[0]] = {}
    for path, query in requests.items():
        seen[path] = _text(visitor.client.get(path, query, headers=visitor.headers))
        if not path.startswith("/api/"):
            seen[f"{path} for htmx"] = visitor.get(path, query, **{"HX-Request": "true"}).body
    return {path: INCIDENTAL.sub("", text) for path, text in seen.items() if "tokens" not in path}


def _text(response):
    content = response.getvalue()
    if content.startswith(b"PK"):
        archive = ZipFile(io.BytesIO(content))
        content = b"".join(map(archive.read, archive.namelist()))
    return content.decode(errors="replace")


def telling(seen):
    return {path: found.group() for path, text in seen.items() if (found := TELLTALES.search(text))}


@pytest.fixture
def blinded(world, second_collector):
    """Has the second round of two hidden timelines reopened, and the first of the last."""
    manager, imported = world.manager, world.hidden[2]
    set_roles(actor=manager, user=second_collector.user, roles=Role.values)
    actor = Actor.member(second_collector.user, manager.study.slug)
    for timeline in world.hidden[:2]:
        timeline.refresh_from_db()
        review.reopen_round(
            actor=manager,
            timeline=timeline,
            version=timeline.version,
            kind="second",
            reason="Again.",
        )
    open_round(imported, "first", actor)
    return actor


def test_the_walk_would_notice_a_leak(world):
    assert len(telling(everything_seen(world, world.manager))) > 30


def test_an_open_round_hides_the_other_rounds_and_the_final_one_everywhere(world, blinded):
    before = everything_seen(world, blinded)
    assert telling(before) == {}

    # Nor may they show as the length of a bar, or in a count: no byte depends on them.
    hidden = Entry.objects.filter(round__timeline__in=world.hidden, value=7331)
    assert hidden.update(start=F("start") - timedelta(30), end=None, value=2, households=1)
    after = everything_seen(world, blinded)
    assert [path for path in before if before[path] != after[path]] == []


def test_a_third_round_is_blind_to_the_conflict_it_settles(world):
    manager, timeline = world.manager, world.hidden[1]
    third = join(manager, "third", *Role.values)
    review.request_third_round(
        actor=manager, timeline=timeline, version=timeline.version, collector=third.user, reason="-"
    )
    world.hidden = [timeline]
    before = everything_seen(world, third)

    Entry.objects.filter(round__timeline=timeline).update(start=None, end=None, value=2)
    assert Conflict.objects.filter(timeline=timeline).update(start=F("start") + timedelta(9))
    after = everything_seen(world, third)
    assert [path for path in before if before[path] != after[path]] == []
