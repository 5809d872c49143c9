import pytest
from playwright.sync_api import expect

from tests.curation.checks.helpers import BRIEF, put
from tests.curation.checks.test_trackers import OXCGRT
from tests.fixtures.browser import serious_accessibility_faults
from tests.helpers import entry

pytestmark = pytest.mark.slow


def follow(page, role, name):
    """Click through to the next page, and require it to be accessible."""
    with page.expect_navigation():
        page.get_by_role("main").get_by_role(role, name=name).first.click()
    page.wait_for_load_state("networkidle")
    assert serious_accessibility_faults(page) == [], page.url


def test_a_manager_waives_compares_and_publishes_and_a_visitor_browses(page_for, manager):
    put(manager, BRIEF, regions="BC")
    put(manager, entry("2020-10-04"))
    page = page_for(manager)
    page.set_default_timeout(120_000)  # The first request imports every view.
    page.on("dialog", lambda dialog: dialog.accept())

    page.goto("/studies/autumn/findings/")
    follow(page, "link", "On and off within days")
    page.get_by_role("checkbox").check()
    page.get_by_label("Why the data are right").fill("A holiday weekend.")
    follow(page, "button", "Waive the ticked")
    expect(page.get_by_text("Waived 2 warnings.")).to_be_visible()
    follow(page, "link", "Clear")

    follow(page, "link", "Compare with a tracker")
    file = {"name": "oxcgrt.csv", "mimeType": "text/csv", "buffer": OXCGRT.encode()}
    page.get_by_label("File", exact=True).set_input_files(file)
    follow(page, "button", "Upload and compare")
    follow(page, "link", "Edit the mapping")
    follow(page, "button", "Save and compare")
    expect(page.get_by_text("while OxCGRT’s c6 for X is below 2")).to_be_visible()

    page.goto("/studies/autumn/releases/new/")
    follow(page, "button", "Cut the release")
    put(manager, entry("2020-10-11"))
    follow(page, "link", "Releases")
    follow(page, "link", "Cut a release")
    expect(page.get_by_text("Now not in force from 4 October 2020")).to_be_visible()
    follow(page, "button", "Cut the release")
    follow(page, "button", "Make public")
    follow(page, "link", "Changes")

    visitor = page_for()
    visitor.goto("/studies/autumn/releases/2/")
    for name in ("Codebook", "Regions and evidence", "Aland", "Night curfew"):
        follow(visitor, "link", name)
    expect(visitor.get_by_text("By order of the ministry.")).to_be_visible()
