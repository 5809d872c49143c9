"""A study with something behind every route, and visitors who ask for all of it."""

import json
from dataclasses import dataclass
from datetime import date, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client
from django.urls import reverse

from api.tokens import create_token
from curation.access import Actor
from curation.actions import review
from curation.actions.discussions import add_comment, log_decision
from curation.actions.invitations import invite
from curation.actions.regions import save_regions
from curation.actions.releases import create_release
from curation.actions.rounds import import_rounds
from curation.actions.trackers import map_tracker, save_tracker
from curation.actions.uploads import upload_files
from curation.checks.tracker import TrackerMapping
from curation.content import Decision
from curation.findings.tracker_files import read_tracker
from curation.models.invitations import Invitation
from curation.reading.files import File
from curation.reading.options import Options
from curation.snapshot import RegionData
from modelling.actions.delays import add_delay
from modelling.actions.fits import start_fit
from modelling.actions.recipes import choose_recipe, create_recipe
from modelling.fits.execution import run_here
from modelling.sweeps.running import run_sweep_here
from tests.fixtures.fits import QUICK
from tests.fixtures.studies import client_of, open_round, submit, timeline_of
from tests.fixtures.sweeps import swept
from tests.helpers import cited, entry, timeline_data
from tests.routes.rules import RULES, routes

# Users' text that would run if a page, chart or file failed to escape it.
MARKUP = "<img src=x onerror=alert(1)>"
SECRET = entry(
    "2020-10-17",
    "2020-11-13",
    7331,
    households=8219,
    description="hushed description",
    start_evidence=cited(f"hushed quote {MARKUP}", "https://hushed.example/"),
)


class Visitor:
    """Someone with a browser for pages and a token for the API, or with neither."""

    def __init__(self, actor=None):
        self.client = client_of(actor) if actor else Client()
        token = actor and create_token(user=actor.user, name=MARKUP)
        self.headers = {"Authorization": f"Token {token}"} if actor else {}

    def get(self, address, query, **headers):
        response = self.client.get(address, query, headers=self.headers | headers)
        response.raw = response.getvalue()
        response.body = response.raw.decode(errors="replace")
        return response

    def write(self, method, address, body):
        """Whatever it changes is undone."""
        with transaction.atomic():
            response = self.client.generic(
                method, address, json.dumps(body), "application/json", headers=self.headers
            )
            transaction.set_rollback(True)
        return response


@dataclass
class World:
    """`hidden` are the timelines that hold SECRET, and `ids` is keyed by a rule's `of`."""

    manager: Actor
    hidden: list
    ids: dict

    def request(self, route, slug="autumn", **ids):
        """The address and query with which to ask for the route."""
        rule, ids = RULES[route], self.ids | ids
        values = {
            "slug": slug,
            "pk": ids.get(rule.of),
            "id": ids.get(rule.of),
            "name": rule.name,
            "change": ids["round change"],
            "number": 2,
            "table": "entries",
            "code": "public_indoor",
            "model": "sharma",
            "image_format": "svg",
            "row": 0,
            **dict.fromkeys(("uidb64", "token", "secret"), "wrong"),
        }
        address = reverse(route, kwargs={name: values[name] for name in ROUTES[route]})
        by_query = {
            "fits": {"fit": ids["fits"]},
            "two periods": {"fit": ids["fit"], "earlier": ids["fit"]},
        }
        return address, rule.query | by_query.get(rule.of, {})


ROUTES = routes()


@pytest.fixture
def world(manager, collector, second_collector, fit_release, replayed_sampler):
    """SECRET stands in a resolved timeline, a conflicted one, and one imported as final."""
    study = manager.study
    npis = ("public_indoor", "private_indoor", "public_outdoor")
    resolved, conflicted, imported = hidden = [timeline_of(study, "A", npi) for npi in npis]
    for timeline, second in ((resolved, second_collector), (conflicted, manager)):
        submit(timeline, "first", collector, SECRET)
        submit(timeline, "second", second, entry("2020-10-01", None, 50))
        add_comment(actor=collector, timeline=timeline, text=f"I have 7331. {MARKUP}")
    decision = Decision(start="2020-10-01", end="2020-11-30", choice="first", reason="hushed")
    review.resolve_conflicts(
        actor=manager, timeline=resolved, version=resolved.version, decisions=[decision]
    )
    import_rounds(actor=manager, kind="final", contents={imported: timeline_data(SECRET)})
    create_release(actor=manager, notes=MARKUP)

    fit = {"model": "sharma", "sampler": QUICK, "name": MARKUP, "release": 1}
    fits = [run_here(start_fit(actor=manager, **fit)) for _ in range(2)]
    recipe = choose_recipe(manager).changed({"name": "mine", "description": MARKUP})
    create_recipe(actor=manager, document=recipe.as_json())
    invite(actor=manager, roles=["collector"])
    save_regions(actor=manager, regions=[RegionData(code="N", name="Not yet released")])
    ids = {
        "timeline": resolved.pk,
        "region": resolved.region_id,
        "member": collector.user.pk,
        "own round": open_round(timeline_of(study, "N"), "first", collector).pk,
        "final round": resolved.rounds.get(kind="final").pk,
        "round change": resolved.changes.filter(round_kind="first").first().pk,
        "study change": study.changes.filter(timeline=None).first().pk,
        "invitation": Invitation.objects.get().pk,
        "coding decision": log_decision(
            actor=manager, definition=resolved.definition, case=MARKUP, ruling=MARKUP
        ).pk,
        "tracker": _tracker(manager).pk,
        "import": _import(manager).pk,
        "delay": _delay(manager).pk,
        "fit": fits[0].pk,
        "fits": [fit.pk for fit in fits],
        "sweep": run_sweep_here(swept(manager, fits[0])).pk,
    }
    return World(manager, hidden, ids)


def _tracker(manager):
    rows = (f"A,{day},0" for day in manager.study.window)
    file = File("tracker.csv", "\n".join(["region,date,limits", *rows]).encode())
    tracker = save_tracker(
        actor=manager, name=MARKUP, content=read_tracker(file, manager.study.window)
    )
    pairings = [{"npi": "public_indoor", "indicator": "limits"}]
    mapping = TrackerMapping(regions={"A": "A"}, pairings=pairings)
    return map_tracker(actor=manager, tracker=tracker, mapping=mapping)


def _import(manager):
    content = b"region,npi,start,end,value\nA,public_indoor,2020-10-17,2020-11-13,7331\n"
    files = [SimpleUploadedFile(f"{MARKUP}.csv", content)]
    return upload_files(actor=manager, kind="entries", files=files, options=Options())


def _delay(manager):
    onset = date(2020, 9, 1)
    rows = (f"{onset},{onset + timedelta(2 + row % 7)}" for row in range(100))
    line_list = "\n".join(["onset,confirmation", *rows]).encode()
    return add_delay(
        actor=manager, name=MARKUP, line_list=line_list, outcome="confirmation", last_onset=onset
    )
