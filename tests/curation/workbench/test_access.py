"""Every route of the workbench, for each kind of person."""

import pytest
from django.test import Client

from curation.actions.discussions import log_decision
from curation.actions.rounds import save_round
from curation.urls.workbench import urlpatterns
from tests.fixtures.studies import client_of, join, open_round, submit, timeline_of
from tests.fixtures.workbench import url
from tests.helpers import entry, timeline_data

POSTED_BY_SCRIPT = ("_save", "_submit", "_preview")


@pytest.fixture
def routes(study, conflicted_timeline, collector, second_collector, reviewer):
    """Each route's arguments, and who may open it. None stands for every member."""
    final = timeline_of(study, "B")
    submit(final, "first", collector, entry("2020-10-05"))
    submit(final, "second", second_collector, entry("2020-10-05"))
    round_ = open_round(timeline_of(study, "C"), "first", collector)
    data = timeline_data(entry("2020-10-05"))
    save_round(actor=collector, round_=round_, version=round_.version, data=data)
    decision = log_decision(actor=reviewer, definition=final.definition, case="If", ruling="Then")
    disputed = conflicted_timeline
    return {
        "my_work": ([], collector),
        **{f"round_{verb}": ([round_], collector) for verb in ("edit", "save", "submit", "skip")},
        "entry_apply": ([round_, 0], collector),
        "source_list": ([final], collector),
        "conflict_list": ([], reviewer),
        "conflict_resolve": ([disputed], reviewer),
        "conflict_skip": ([disputed], reviewer),
        "resolution_preview": ([disputed], reviewer),
        "resolution_submit": ([disputed], reviewer),
        "third_round_request": ([disputed], reviewer),
        "timeline_reopen": ([final], reviewer),
        "timeline_amend": ([final], reviewer),
        "amendment_preview": ([final], reviewer),
        "amendment_submit": ([final], reviewer),
        "change_restore": ([final, final.changes.first()], reviewer),
        "coding_decision_withdraw": ([decision], reviewer),
        "timeline_detail": ([final], None),
        "timeline_history": ([final], None),
        "comment_create": ([final], None),
        "region_detail": ([final.region], None),
        "npi_detail": (["curfew"], None),
        "coding_log": ([], None),
    }


def visit(client, route, arguments):
    posted = route.endswith(POSTED_BY_SCRIPT) or route == "comment_create"
    return (client.post if posted else client.get)(url(route, *arguments))


def test_visitors_log_in_strangers_find_nothing_and_members_need_the_role(
    routes, stranger, analyst
):
    assert routes.keys() == {pattern.name for pattern in urlpatterns}
    outsider, member = client_of(stranger), client_of(analyst)
    for route, (arguments, allowed) in routes.items():
        assert "/login/" in visit(Client(), route, arguments).url, route
        assert visit(outsider, route, arguments).status_code == 404, route
        assert visit(member, route, arguments).status_code == (403 if allowed else 200), route
        if allowed:
            # A script's route is sent an empty body here, which it refuses as malformed.
            expected = 400 if route.endswith(POSTED_BY_SCRIPT) else 302 if "skip" in route else 200
            assert visit(client_of(allowed), route, arguments).status_code == expected, route


def test_another_studys_ids_are_not_found(routes, stranger):
    client = client_of(stranger)
    for route, (arguments, _) in routes.items():
        if arguments and route != "npi_detail":
            address = url(route, *arguments).replace("autumn", "elsewhere")
            statuses = {client.get(address).status_code, client.post(address).status_code}
            assert statuses - {405} == {404}, route


def test_not_even_a_manager_opens_someone_elses_round(routes, manager):
    for client in map(client_of, (manager, join(manager, "other", "collector"))):
        for route in ("round_edit", "round_save", "round_submit", "entry_apply"):
            assert visit(client, route, routes[route][0]).status_code == 404, route
