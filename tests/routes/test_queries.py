import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from curation.actions.counts import save_counts
from curation.actions.discussions import add_comment, log_decision
from curation.actions.regions import save_regions
from curation.actions.releases import create_release
from curation.actions.rounds import import_rounds
from curation.snapshot import RegionData
from modelling.actions.fits import start_fit
from tests.fixtures.fits import fittable_snapshot
from tests.fixtures.studies import join, open_round, submit, timeline_of
from tests.helpers import entry, timeline_data
from tests.routes.rules import ANYONE, RULES
from tests.routes.world import Visitor


def grow(world, collector, codes):
    """More of everything that a page might list."""
    manager, study = world.manager, world.manager.study
    save_regions(actor=manager, regions=[RegionData(code=c, name=c, parent=f"X{c}") for c in codes])
    save_counts(actor=manager, counts=dict.fromkeys(codes, fittable_snapshot().counts["A"]))
    finals = study.timelines.filter(region__code__in=codes).exclude(definition__code="masks")
    weekends = timeline_data(entry("2020-10-03", "2020-10-04"), entry("2020-10-10", "2020-10-11"))
    import_rounds(actor=manager, kind="final", contents=dict.fromkeys(finals, weekends))
    for code in codes:
        newcomer, timeline = (
            join(manager, f"collector{code}", "collector"),
            timeline_of(study, code, "masks"),
        )
        submit(timeline, "first", collector, entry("2020-10-01"))
        submit(timeline, "second", newcomer, entry("2020-10-09"))
        open_round(timeline_of(study, code), "first", collector)
        add_comment(actor=newcomer, timeline=world.hidden[0], text="Noted.")
        log_decision(actor=manager, definition=world.hidden[0].definition, case=code, ruling="Yes.")
        start_fit(actor=manager, model="sharma", release=1)
    create_release(actor=manager)


def query_counts(world, visitors):
    counts = {}
    for route, rule in RULES.items():
        if rule.reader != ANYONE:
            visitor, request = visitors[rule.reader == "collector"], world.request(route)
            visitor.get(*request)  # Fills any cache.
            with CaptureQueriesContext(connection) as queries:
                visitor.get(*request)
            counts[route] = len(queries)
    return counts


@pytest.mark.slow
def test_no_route_makes_more_queries_as_the_study_grows(world, collector):
    visitors = Visitor(world.manager), Visitor(collector)
    grow(world, collector, ["D"])
    before = query_counts(world, visitors)
    grow(world, collector, ["E", "F", "G"])
    after = query_counts(world, visitors)
    assert {route: (before[route], n) for route, n in after.items() if n > before[route]} == {}
