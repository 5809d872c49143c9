import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from curation.access import Actor
from curation.actions.assignments import assign_rounds
from curation.actions.invitations import invite
from curation.actions.regions import save_regions
from curation.actions.releases import create_release
from curation.models import Study
from curation.snapshot import RegionData
from tests.fixtures.browser import serious_accessibility_faults
from tests.fixtures.studies import client_of, join, open_round, submit, timeline_of
from tests.importing import run_import

FOR_MEMBERS = ["codebook/", "codebook.json", "regions/"]
FOR_REVIEWERS = ["dashboard/", "agreement/"]
FOR_MANAGERS = [
    "settings/",
    "history/",
    "history/{change}/",
    "codebook/definitions/new/",
    "codebook/definitions/masks/edit/",
    "regions/new/",
    "regions/sample/",
    "regions/sample/?size=2&strata=1&seed=1&minimum_cases=0",
    "regions/{region}/edit/",
    "members/",
    "members/{member}/",
    "assignments/",
    "assignments/{member}/",
]
PAGES = FOR_MEMBERS + FOR_REVIEWERS + FOR_MANAGERS
BUTTONS = [
    *(f"codebook/definitions/masks/{verb}/" for verb in ("move", "retire", "restore")),
    "codebook/rules/new/",
    "codebook/rules/delete/",
    "regions/{region}/delete/",
    "members/{member}/remove/",
    "members/{member}/reset/",
    "invitations/1/revoke/",
]
NEW_STUDY = {"name": "Mpox 2022", "start": "2022-05-01", "end": "2022-12-31", "codebook": "none"}


@pytest.fixture
def address(study, conflicted_timeline, collector):
    ids = {
        "change": study.changes.last().pk,
        "region": conflicted_timeline.region_id,
        "member": collector.user.pk,
    }
    return lambda page, slug="autumn": f"/studies/{slug}/{page.format(**ids)}"


def test_each_page_opens_for_its_roles_only(
    address, client, stranger, collector, reviewer, manager
):
    clients = [client, *map(client_of, (stranger, collector, reviewer, manager))]
    for pages, expected in (
        (FOR_MEMBERS, [302, 404, 200, 200, 200]),
        (FOR_REVIEWERS, [302, 404, 403, 200, 200]),
        (FOR_MANAGERS, [302, 404, 403, 403, 200]),
    ):
        for page in pages:
            assert [c.get(address(page)).status_code for c in clients] == expected, page


def test_only_a_managers_post_changes_anything(address, client, stranger, reviewer, manager):
    clients = [client, client_of(stranger), client_of(reviewer)]
    for page in BUTTONS + FOR_MANAGERS:
        assert [c.post(address(page)).status_code for c in clients] == [302, 404, 403], page
    assert {client_of(manager).get(address(page)).status_code for page in BUTTONS} == {405}


def test_ids_from_another_study_are_not_found(address, stranger):
    for page in BUTTONS + FOR_MANAGERS:
        if "{" in page:
            assert client_of(stranger).post(address(page, "elsewhere")).status_code == 404, page


def test_queries_do_not_grow_with_the_study(address, manager, study):
    client = client_of(manager)

    def queries(page):
        with CaptureQueriesContext(connection) as captured:
            client.get(address(page))
        return len(captured)

    before = {page: queries(page) for page in PAGES}
    more = [RegionData(code=f"R{i}", name=f"R{i}", parent=f"P{i % 3}") for i in range(9)]
    save_regions(actor=manager, regions=more)
    newcomer = join(manager, "newcomer", "collector").user
    some = study.timelines.filter(definition__code="masks")
    assign_rounds(actor=manager, timelines=some, kind="first", collector=newcomer)
    assert {page: queries(page) for page in PAGES} == before


def test_home_is_the_page_each_role_most_needs(
    manager, collector, reviewer, analyst, conflicted_timeline, study
):
    def home(actor):
        return client_of(actor).get("/studies/autumn/").url

    routes = ("dashboard", "my_work", "conflict_list", "release_list")
    assert list(map(home, (manager, collector, reviewer, analyst))) == [
        reverse(route, args=["autumn"]) for route in routes
    ]
    both = join(manager, "both", "collector", "reviewer")
    open_round(timeline_of(study, "B"), "first", both)
    assert home(both) == home(collector)


@pytest.mark.parametrize(("codebook", "npis"), [("none", 0), ("sharma", 14)])
def test_anyone_signed_in_can_start_a_study(collector, codebook, npis):
    page = client_of(collector).post("/new-study/", NEW_STUDY | {"codebook": codebook}, follow=True)
    actor = Actor.member(collector.user, "mpox-2022")
    assert (actor.manages, actor.study.definitions.count()) == (True, npis)
    assert [step.done for step in page.context["steps"]] == [bool(npis), *[False] * 4]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"slug": "autumn"}, "already a study"),
        ({"end": "2021-01-01"}, "ends before it starts"),
        ({"name": "流行"}, "Give an address"),
    ],
)
def test_a_study_that_cannot_be_made_is_explained(collector, fields, cause):
    assert cause in client_of(collector).post("/new-study/", NEW_STUDY | fields).text
    assert Study.objects.count() == 1


def test_the_list_shows_only_ones_own_studies(collector, stranger, client):
    assert [row[0].slug for row in client_of(collector).get("/").context["rows"]] == ["autumn"]
    assert {client.get(url).status_code for url in ("/", "/new-study/", "/accounts/")} == {302}


def test_the_dashboard_shows_status_progress_and_conflicts(address, study, reviewer, collector):
    submit(timeline_of(study, "B"), "first", collector)
    open_round(timeline_of(study, "C"), "first", collector)
    client = client_of(reviewer)
    page = client.get(address("dashboard/")).context
    curfew = [npi.code for npi in page["definitions"]].index("curfew")
    assert [cells[curfew][2] for _, cells in page["rows"]] == ["≠", "◐", "○"]
    assert [(p.submitted, p.open) for p in page["workers"]] == [(2, 1), (1, 0)]
    assert (page["conflicts"], page["total"]) == (1, 42)
    filtered = client.get(address("dashboard/?status=in_conflict")).context
    assert [region.code for region, _ in filtered["rows"]] == ["A"]


def test_roles_change_but_the_last_manager_stays(address, manager, collector):
    client = client_of(manager)
    client.post(address("members/{member}/"), {"roles": ["reviewer", "analyst"]})
    assert Actor.member(collector.user, "autumn").roles == {"reviewer", "analyst"}
    page = client.post(address(f"members/{manager.user.pk}/"), {"roles": ["analyst"]})
    assert "only manager" in page.text


def test_history_is_searched_within_what_the_reader_may_see(manager, timeline, collector):
    def found():
        page = client_of(manager).get("/studies/autumn/history/", {"q": "submitted aland"})
        return [change.user_name for change in page.context["page"]]

    submit(timeline, "first", collector)
    assert found() == ["collector"]
    open_round(timeline, "second", manager)
    assert found() == []


@pytest.mark.slow
def test_no_page_has_console_errors_or_serious_accessibility_faults(page_for, address, manager):
    own = ["/", "/new-study/", "/accounts/", "/accounts/password/"]
    own += [address(page) for page in PAGES if not page.endswith((".json", "figures/"))]
    public = ["/accounts/login/", "/accounts/reset/", invite(actor=manager, roles=["analyst"])]
    for page, urls in ((page_for(manager), own), (page_for(), public)):
        for url in urls:
            page.goto(url)
            page.locator("[hx-trigger=load]").wait_for(state="detached")
            assert serious_accessibility_faults(page) == [], url


@pytest.mark.slow
def test_levels_appear_for_an_ordinal_npi_and_long_lists_can_be_searched(page_for, manager):
    save_regions(actor=manager, regions=[RegionData(code=f"{i}", name=f"R{i}") for i in range(20)])
    page = page_for(manager)
    page.goto("/studies/autumn/codebook/definitions/new/")
    assert page.get_by_label("Levels").is_hidden()
    page.get_by_label("Ordinal level").check()
    assert page.get_by_label("Levels").is_visible()
    page.goto("/studies/autumn/assignments/")
    page.get_by_label("Search in Regions").fill("bord")
    assert page.locator("[name=regions]:visible").count() == 1
    page.get_by_label("Borduria").check()
    page.get_by_label("manager", exact=True).check()
    page.get_by_role("button", name="Assign", exact=True).click()
    assert "Assigned 14 first rounds" in page.locator(".notice").inner_text()


def test_the_dashboard_points_to_a_release_once_every_timeline_is_final(manager, study):
    def suggests_a_release():
        return "Cut a release" in client_of(manager).get("/studies/autumn/dashboard/").text

    first, *others = (
        f"{timeline.region.code},{timeline.definition.code},never,\n"
        for timeline in study.timelines.active()
    )
    run_import(manager, "entries", "region,npi,start,end\n" + "".join(others))
    assert not suggests_a_release()
    run_import(manager, "entries", "region,npi,start,end\n" + first)
    assert suggests_a_release()
    create_release(actor=manager)
    assert not suggests_a_release()


def test_an_invitation_starts_with_no_role_ticked(manager):
    assert " checked" not in client_of(manager).get("/studies/autumn/members/").text


@pytest.mark.parametrize(("public_url", "is_warned"), [("", True), ("https://a.example", False)])
def test_a_link_says_when_it_works_only_on_this_machine(manager, settings, public_url, is_warned):
    settings.PUBLIC_URL = public_url
    page = client_of(manager).post("/studies/autumn/members/", {"roles": "reviewer", "days": 7})
    assert page.context["link"]
    assert ("only on this machine" in page.text) == is_warned
