"""Every route against an anonymous visitor, another study's manager, and each role."""

from django.test import Client

from curation.actions.regions import save_regions
from curation.actions.releases import set_release_public
from curation.snapshot import RegionData
from tests.routes.rules import ANYONE, MEMBER, RELEASE, RULES, SIGNED_IN
from tests.routes.world import MARKUP, ROUTES, Visitor

WRITES = ("POST", "PUT", "PATCH", "DELETE")
OF_A_STUDY = [name for name, rule in RULES.items() if rule.reader not in (ANYONE, SIGNED_IN)]


def attempts(visitor, world, route, *, read=True, **address):
    """The response to each method that the route takes."""
    path, query = world.request(route, **address)
    methods = WRITES if route.startswith("api:") else ["POST"]
    responses = {method: visitor.write(method, path, RULES[route].body) for method in methods}
    if read:
        responses["GET"] = visitor.get(path, query)
    return {method: r for method, r in responses.items() if r.status_code != 405}


def permits(who, role):
    return role == "manager" or who in (MEMBER, RELEASE) or role in who.split()


def test_every_route_has_a_rule():
    assert ROUTES.keys() == RULES.keys()


def test_an_anonymous_visitor_is_asked_to_log_in(world):
    visitor = Visitor()
    for route in (name for name, rule in RULES.items() if rule.reader != ANYONE):
        for method, response in attempts(visitor, world, route).items():
            if route.startswith("api:"):
                assert response.status_code == 401, (method, route)
            else:
                assert response.get("Location", "").startswith("/accounts/login/"), (method, route)


def test_a_stranger_finds_nothing_even_by_giving_our_ids_in_their_own_study(world, stranger):
    visitor = Visitor(stranger)
    assert visitor.write("POST", world.request("study_adopt")[0], {}).status_code in (403, 404)
    for route in OF_A_STUDY:
        by_id = RULES[route].of not in ("", "fits", "two periods")
        for slug in ("autumn", "elsewhere") if by_id else ("autumn",):
            for method, response in attempts(visitor, world, route, slug=slug).items():
                assert response.status_code == 404, (method, route, slug)


def test_a_strangers_own_study_shows_nothing_of_ours(world, stranger):
    save_regions(actor=stranger, regions=[RegionData(code="A", name="Their A")])
    visitor, their_timeline = Visitor(stranger), stranger.study.timelines.first().pk
    for route in (name for name, rule in RULES.items() if rule.reader != ANYONE):
        body = visitor.get(*world.request(route, "elsewhere", timeline=their_timeline)).body
        for ours in ("Autumn", "Aland", "7331", "hushed", "gov.example", "second_collector"):
            assert ours not in body, (route, ours)


def test_a_role_is_refused_what_is_not_its_own(world, collector, reviewer, analyst):
    for actor in (collector, reviewer, analyst):
        visitor, (role,) = Visitor(actor), actor.roles
        for route in OF_A_STUDY:
            rule = RULES[route]
            if not permits(rule.writer, role):
                tried = attempts(visitor, world, route, read=not permits(rule.reader, role))
                for method, response in tried.items():
                    assert response.status_code == 403, (role, method, route)


def test_each_role_reaches_what_is_its_own_and_text_stays_text(
    world, manager, collector, reviewer, analyst
):
    visitors = {
        role: Visitor(a) for a in (collector, reviewer, analyst, manager) for role in a.roles
    }
    escaped = 0
    for route in OF_A_STUDY:
        rule = RULES[route]
        roles = [role for role in visitors if permits(rule.reader, role)]
        for role in roles[:1] if rule.of == "own round" else roles:
            response = visitors[role].get(*world.request(route))
            if route not in NOT_AT_THIS_STAGE:
                assert response.status_code in (200, 204, 302, 405), (
                    role,
                    route,
                    response.body[-400:],
                )
            if response.get("Content-Type", "").startswith(("text/html", "image/svg")):
                assert MARKUP not in response.body, route
                escaped += "&lt;img src=x" in response.body
    assert escaped > 20


# Open to the role, but with nothing to show in this world: no entry to apply, no parent to copy,
# no fit of a later period.
NOT_AT_THIS_STAGE = {
    "entry_apply",
    "api:round_from_parent",
    "api:fit_later_period",
    "later_period_table",
    "later_period_figure",
}


def test_a_public_release_opens_its_own_routes_and_no_others(world):
    for release in world.manager.releases():
        set_release_public(actor=world.manager, release=release, public=True)
    visitor = Visitor()
    for route in OF_A_STUDY:
        status = visitor.get(*world.request(route)).status_code
        assert (status == 200) == (RULES[route].reader == RELEASE), route


def test_no_page_takes_a_post_without_its_csrf_token(world):
    browser = Client(enforce_csrf_checks=True)
    browser.cookies = Visitor(world.manager).client.cookies
    for route in (name for name in RULES if not name.startswith("api:")):
        assert browser.post(world.request(route)[0]).status_code == 403, route
