import pytest
from django.urls import reverse

from curation.actions.releases import create_release
from curation.actions.review import resolve_conflicts
from curation.content import Decision
from curation.models import releases
from tests.curation.checks.helpers import break_a_strict_rule, put
from tests.fixtures.studies import client_of, join, open_round, submit, timeline_of
from tests.helpers import cited, entry

ROOT = "/studies/autumn/releases/"
PAGES = [
    "1/",
    "1/regions/",
    "1/codebook/",
    "1/difference/",
    "1/region/?region=A",
    "1/timeline/?region=A&npi=curfew",
    "1/timeline/?region=B&npi=curfew",
]
EVERYTHING = [*PAGES, "1/package.zip"]
HTMX = {"HX-Request": "true"}


@pytest.fixture
def release(manager):
    put(manager, entry("2020-10-17"))
    return create_release(actor=manager, notes="The <first> one.")


def statuses(client, paths):
    return {client.get(ROOT + path).status_code for path in paths}


def test_a_release_is_open_to_visitors_only_while_it_is_public(client, manager, release):
    publish = reverse("release_publish", args=["autumn", 1])
    assert statuses(client, ["", *EVERYTHING]) == {302}
    client_of(manager).post(publish, {"public": "yes"})
    assert statuses(client, ["", *EVERYTHING]) == {200}
    assert "By order of the ministry." in client.get(f"{ROOT}1/timeline/?region=A&npi=curfew").text
    client_of(manager).post(publish, {"public": "no"})
    assert statuses(client, ["", *EVERYTHING]) == {302}


def test_a_public_release_opens_no_way_to_a_private_one(client, manager, release):
    client_of(manager).post(f"{ROOT}1/publish/", {"public": "yes"})
    create_release(actor=manager, notes="Not for visitors.")
    assert statuses(client, ["2/", "1/difference/?other=2", "new/", "new/difference/"]) == {302}
    assert "Not for visitors." not in client.get(ROOT).text


def test_a_release_is_closed_to_whoever_has_one_of_its_timelines_open(manager, release, timeline):
    blind = join(manager, "blind", "manager")
    open_round(timeline, "first", blind)
    assert statuses(client_of(blind), [*EVERYTHING, "new/difference/"]) == {403}


def test_the_drafts_changes_leave_out_what_the_manager_is_blind_to(manager, timeline):
    create_release(actor=manager)
    put(manager, entry("2020-10-17"))
    blind = join(manager, "blind", "manager")
    open_round(timeline, "first", blind)
    assert "Night curfew" in client_of(manager).get(f"{ROOT}new/difference/", headers=HTMX).text
    assert "Night curfew" not in client_of(blind).get(f"{ROOT}new/difference/", headers=HTMX).text


def test_no_page_unpacks_the_whole_snapshot(manager, release):
    put(manager, entry("2020-10-19"))
    create_release(actor=manager)
    before = releases._unpacked.cache_info()
    assert statuses(client_of(manager), ["", "new/", *PAGES]) == {200}
    assert releases._unpacked.cache_info() == before


def test_what_a_release_lacks_is_not_found(manager, release):
    paths = ["9/", "1/region/", "1/timeline/?region=A&npi=x", "1/difference/?other=x"]
    assert statuses(client_of(manager), paths) == {404}


def test_the_cut_page_names_what_will_be_unknown_and_then_cuts(manager, conflicted_timeline):
    client = client_of(manager)
    page = client.get(f"{ROOT}new/")
    assert page.context["unknown"] == {"unentered": 41, "in_conflict": 1}
    assert "Night curfew in Aland" in page.text
    cut = client.post(f"{ROOT}new/", {"notes": "The <first> one."}, follow=True)
    assert "The &lt;first&gt; one." in cut.text


def test_a_refused_cut_keeps_the_notes_and_names_the_error(manager):
    break_a_strict_rule(manager)
    page = client_of(manager).post(f"{ROOT}new/", {"notes": "Long notes."})
    assert "Long notes." in page.text
    assert "“Leisure venues closed” is not" in page.text


def test_a_released_timeline_shows_the_reason_for_each_decision(manager, conflicted_timeline):
    conflict = conflicted_timeline.conflicts.get()
    decision = Decision(
        start=conflict.start, end=conflict.end, choice="second", reason="Gazette 4."
    )
    version = conflicted_timeline.version
    resolve_conflicts(
        actor=manager, timeline=conflicted_timeline, version=version, decisions=[decision]
    )
    create_release(actor=manager)
    assert "Gazette 4." in client_of(manager).get(f"{ROOT}1/timeline/?region=A&npi=curfew").text


def test_the_lines_for_scripts_ask_for_a_token_only_while_the_release_is_private(manager, release):
    client = client_of(manager)
    private = client.get(f"{ROOT}1/?table=features").text
    assert private.count("http://testserver/api/v1/studies/autumn/releases/1/features.csv") == 3
    assert "NPIDB_TOKEN" in private
    client.post(f"{ROOT}1/publish/", {"public": "yes"})
    assert "NPIDB_TOKEN" not in client.get(f"{ROOT}1/").text


def test_the_quote_of_an_overruled_round_is_kept_and_marked(manager, collector, second_collector):
    timeline = timeline_of(manager.study, "A", "public_indoor")
    for kind, author, limit in (("first", collector, 15), ("second", second_collector, 10)):
        quote = cited(f"At most {limit}.")
        submit(timeline, kind, author, entry("2020-10-05", None, limit, start_evidence=quote))
    decision = Decision(start="2020-10-05", end="2020-11-30", choice="second", reason="Gazette.")
    resolve_conflicts(
        actor=manager, timeline=timeline, version=timeline.version, decisions=[decision]
    )
    create_release(actor=manager)
    for address in (f"{ROOT}1/timeline/?region=A&npi=public_indoor", timeline.get_absolute_url()):
        standing, overruled = client_of(manager).get(address).text.split("Not taken")
        assert "At most 10." in standing
        assert "At most 15." not in standing
        assert "At most 15." in overruled
