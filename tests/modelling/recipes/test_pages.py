from html import unescape
from html.parser import HTMLParser

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from curation.actions.releases import create_release
from curation.actions.review import resolve_conflicts
from curation.content import Decision
from modelling.actions.recipes import choose_recipe, create_recipe, update_recipe
from tests.fixtures.browser import serious_accessibility_faults
from tests.fixtures.studies import client_of
from tests.modelling.recipes.snapshots import CURFEW

RECIPES = "/studies/autumn/recipes/"
MATRIX = "/studies/autumn/releases/1/matrix/"


class Fields(HTMLParser):
    """What a browser would post from a page's fields."""

    def __init__(self, response):
        super().__init__()
        self.data, self.select, self.textarea = {}, None, None
        self.feed(response.text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "input" and (given["type"] != "checkbox" or "checked" in given):
            default = "on" if given["type"] == "checkbox" else ""
            self.data.setdefault(given["name"], []).append(given.get("value", default))
        elif tag in ("select", "textarea"):
            setattr(self, tag, given["name"])
        elif tag == "option" and ("selected" in given or self.select not in self.data):
            self.data[self.select] = given["value"]

    def handle_data(self, text):
        if self.textarea:
            self.data[self.textarea], self.textarea = text, None


@pytest.fixture
def browsing(analyst):
    return client_of(analyst)


@pytest.fixture
def saved(analyst):
    return create_recipe(actor=analyst, document=CURFEW.as_json())


def cell(client, region, day, feature="curfew", **more):
    return client.get(f"{MATRIX}cell/", {"region": region, "date": day, "feature": feature} | more)


@pytest.mark.parametrize("page", ["", "sharma/", "sharma/copy/", "sharma/preview/"])
def test_recipe_pages_are_for_analysts(page, browsing, collector, stranger, client):
    visitors = [browsing, client_of(collector), client_of(stranger), client]
    assert [v.get(RECIPES + page).status_code for v in visitors] == [200, 403, 404, 302]


@pytest.mark.parametrize("name", ["sharma", "derived_banholzer", "derived_ge_vaccination"])
def test_a_copy_saved_untouched_is_the_same_recipe(name, browsing, analyst):
    url = f"{RECIPES}{name}/copy/"
    assert browsing.post(url, Fields(browsing.get(url)).data).url == f"{RECIPES}{name}_copy/"
    copy, original = (choose_recipe(analyst, name=each) for each in (f"{name}_copy", name))
    assert copy.changed({"name": name, "groups": original.groups}) == original
    assert [(g.name, g.title, set(g.features)) for g in copy.groups] == [
        (g.name, g.title, set(g.features)) for g in original.groups
    ]


@pytest.mark.parametrize(
    ("name", "model"),
    [("test", "sharma"), ("derived_brauner", "brauner"), ("derived_ge_vaccination", "ge")],
)
def test_a_recipe_links_to_a_fit_of_a_model_that_takes_it(name, model, release, saved, browsing):
    assert f'?recipe={name}&amp;model={model}"' in browsing.get(f"{RECIPES}{name}/").text


def test_groups_follow_a_feature_that_is_renamed_or_removed(browsing, analyst):
    url = f"{RECIPES}sharma/copy/"
    data = Fields(browsing.get(url)).data | {"feature0-name": "clubs", "edit": "remove feature1"}
    redrawn = browsing.post(url, data)
    assert not analyst.study.recipes.exists()
    browsing.post(url, Fields(redrawn).data)
    groups = choose_recipe(analyst, name="sharma_copy").group_members
    assert groups["businesses"] == ("clubs", "leisure", "retail")


@pytest.mark.parametrize(
    ("typed", "reason"),
    [
        (
            {"cases-threshold": "many"},
            "Days of cases to leave out, mask until a total of: Enter a whole",
        ),
        ({"feature0-delay": "-1"}, "Feature curfew, delay in days: Input should be greater"),
        ({"feature0-name": "my curfew"}, "Feature my curfew, name: A name starts with a letter"),
        ({"feature0-when0-test": "at_least"}, "Feature curfew: “curfew is at least” needs a value"),
        ({"outbreak-last_measure": "A"}, "needs the form “name = value”"),
        ({"name": "sharma"}, "There is already a recipe sharma"),
    ],
)
def test_a_fault_is_named_and_no_typing_is_lost(typed, reason, saved, browsing):
    url = f"{RECIPES}test/edit/"
    response = browsing.post(url, Fields(browsing.get(url)).data | typed | {"description": "Mine"})
    assert reason in unescape(response.text)
    assert Fields(response).data["description"].strip() == "Mine"


def test_overwriting_a_colleagues_change_takes_a_second_save(saved, browsing, manager):
    url = f"{RECIPES}test/edit/"
    data = Fields(browsing.get(url)).data | {"description": "Mine"}
    update_recipe(actor=manager, name="test", document=saved.document | {"description": "Theirs"})
    warned = browsing.post(url, data)
    assert "manager changed this recipe" in warned.text
    browsing.post(url, Fields(warned).data)
    assert choose_recipe(manager, name="test").description == "Mine"


def test_the_preview_shows_unsaved_changes(release, saved, browsing):
    data = Fields(browsing.get(f"{RECIPES}test/edit/")).data
    assert "Features are unknown in C" in browsing.post(f"{RECIPES}test/preview/", data).text
    preview = browsing.post(f"{RECIPES}test/preview/", data | {"regions-leave_out_unknown": "on"})
    assert (preview.context["preview"].regions, preview.context["preview"].rows) == (2, 182)


def test_a_cell_shows_the_evidence_for_its_own_day(release, browsing):
    page = cell(browsing, "A", "2020-09-15").text
    assert "Stay in &lt;after&gt; ten." in page
    assert "The curfew returns." not in page
    between = cell(browsing, "A", "2020-10-01").text
    assert "No entry covers the day" in between
    assert "The curfew returns." in between
    assert "No such order was made." in cell(browsing, "B", "2020-09-15").text
    assert "was not final" in cell(browsing, "C", "2020-09-15").text


def test_a_delayed_and_rolled_up_cell_shows_the_days_and_regions_behind_it(
    release, analyst, browsing
):
    changes = {"features.curfew.delay": 5, "regions": {"roll_up": "share", "leave_out": ["C"]}}
    create_recipe(actor=analyst, document=CURFEW.changed(changes).as_json())
    found = cell(browsing, "X", "2020-09-25", recipe="test").context["cell"]
    assert (found.value, str(found.days.start)) == (0.5, "2020-09-20")
    assert [(s.region.code, s.has_entry) for s in found.sources] == [("A", True), ("B", False)]


def test_a_cell_shows_the_decision_behind_it(conflicted_timeline, manager, reviewer, browsing):
    decision = Decision(
        start="2020-10-05", end="2020-10-07", choice="second", reason="The gazette."
    )
    version = conflicted_timeline.version
    resolve_conflicts(
        actor=reviewer, timeline=conflicted_timeline, version=version, decisions=[decision]
    )
    create_release(actor=manager)
    assert "The gazette." in cell(browsing, "A", "2020-10-06").text


@pytest.mark.parametrize(
    "asked", [("Z", "2020-09-15"), ("A", "soon"), ("A", "2020-09-15", "cases")]
)
def test_a_cell_that_the_matrix_lacks_is_not_found(asked, release, browsing):
    assert cell(browsing, *asked).status_code == 404


@pytest.mark.slow
def test_an_analyst_builds_a_recipe_and_follows_a_cell_to_its_quote(page_for, release, analyst):
    page = page_for(analyst)
    page.goto(reverse("recipe_copy", args=["autumn", "sharma"]))
    expect(page.locator("#preview")).to_contain_text("19 features", timeout=60_000)
    page.get_by_role("button", name="Add a feature").click()
    feature = page.locator("#rows details[open]")
    feature.get_by_label("Name", exact=True).fill("nights")
    feature.get_by_label("NPI").select_option("curfew")
    expect(page.locator("#preview")).to_contain_text("20 features", timeout=60_000)
    page.get_by_role("button", name="Add a group").click()
    page.locator("#rows details[open]").get_by_label("nights").check()
    page.locator("#rows details[open]").get_by_label("Name", exact=True).fill("evenings")
    assert serious_accessibility_faults(page) == []
    page.get_by_role("button", name="Save recipe").click()

    page.get_by_text("Each feature, and the closest pairs").click()
    assert choose_recipe(analyst, name="sharma_copy").group_members["evenings"] == ("nights",)
    assert serious_accessibility_faults(page) == []
    page.get_by_role("link", name="Feature matrix").click()
    page.locator("a[href$='date=2020-09-15&feature=nights']").click()
    expect(page.get_by_text("Stay in <after> ten.")).to_be_visible()
    assert serious_accessibility_faults(page) == []
