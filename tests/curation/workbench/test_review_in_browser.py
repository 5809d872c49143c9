import pytest
from playwright.sync_api import expect

from curation.actions.discussions import log_decision
from tests.fixtures.browser import serious_accessibility_faults
from tests.fixtures.studies import submit, timeline_of
from tests.fixtures.workbench import field, forgive, periods, send, url
from tests.helpers import entry

pytestmark = pytest.mark.slow


def test_a_reviewer_decides_from_the_keyboard_amends_and_restores(
    page_for, study, collector, second_collector, reviewer
):
    timeline = timeline_of(study)
    submit(timeline, "first", collector, entry("2020-10-05", "2020-10-20"))
    submit(timeline, "second", second_collector, entry("2020-10-08", "2020-10-25"))
    log_decision(actor=reviewer, definition=timeline.definition, case="Minors", ruling="No.")
    page = page_for(reviewer)
    keys = page.keyboard
    page.goto(url("conflict_list"))
    assert serious_accessibility_faults(page) == []
    keys.press("n")
    expect(page.locator("[data-periods]")).to_contain_text("Unknown from 5 October")
    expect(page.get_by_role("radio", checked=True)).to_have_count(0)
    keys.type("2The gazette.\n0\n")
    keys.press("Control+a")
    keys.type("22 Oct")
    outcome = "In force from 8 October 2020 to 22 October 2020"
    expect(page.locator("[data-periods]")).to_have_text(outcome)
    keys.press("Control+Enter")
    expect(field(page, "reason", 1)).to_be_focused()
    assert serious_accessibility_faults(page) == []

    keys.type("Both are wrong.")
    page.get_by_label("Add a comment").fill("I asked the ministry.")
    page.get_by_role("button", name="Comment").click()
    expect(page.get_by_text("I asked the ministry.")).to_be_visible()
    expect(field(page, "reason", 1)).to_have_value("Both are wrong.")
    keys.press("Control+Enter")
    expect(page.get_by_text("Nothing to decide")).to_be_visible()
    assert periods(timeline) == [("2020-10-08", "2020-10-22", 1)]

    page.goto(url("timeline_detail", timeline))
    page.get_by_role("link", name="Amend").click()
    page.clock.install()
    field(page, "end").fill("9 Oct")
    expect(page.get_by_text("In force only")).to_be_visible()
    page.clock.run_for(3000)  # Time to read the warning.
    field(page, "reason").fill("Struck down.")
    keys.press("Control+Enter")
    expect(page.get_by_role("heading", name="Findings")).to_be_visible()
    expect(page.get_by_text("In force only")).to_be_visible()
    assert serious_accessibility_faults(page) == []

    page.get_by_role("link", name="History").click()
    assert serious_accessibility_faults(page) == []
    page.get_by_role("link", name="Restore").click()
    page.get_by_label("Reason").fill("Upheld on appeal.")
    page.get_by_role("button", name="Restore").click()
    expect(page.get_by_text("Restored the earlier version.")).to_be_visible()
    assert periods(timeline) == [("2020-10-08", "2020-10-22", 1)]


def test_the_slower_of_two_reviewers_is_told_who_decided(
    page_for, conflicted_timeline, reviewer, manager, console_errors
):
    page = page_for(reviewer)
    page.goto(url("conflict_resolve", conflicted_timeline))
    page.keyboard.type("1Mine.")
    decisions = [{"choice": "second", "reason": "Theirs."}]
    send(manager, "resolution_submit", conflicted_timeline, decisions=decisions)
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("alert")).to_contain_text("manager resolved the conflicts")
    assert periods(conflicted_timeline) == [("2020-10-08", "2020-10-20", 1)]
    page.close()
    forgive(console_errors, "409")


def test_the_other_pages_are_accessible_and_fit_a_tablet(
    page_for, conflicted_timeline, manager, collector
):
    timeline = conflicted_timeline
    log_decision(actor=manager, definition=timeline.definition, case="Minors", ruling="No.")
    for actor, address in [
        (collector, url("my_work", show="submitted")),
        (manager, url("coding_log")),
        (manager, url("npi_detail", "curfew")),
        (manager, url("region_detail", timeline.region)),
        (manager, url("timeline_reopen", timeline)),
    ]:
        page = page_for(actor)
        page.set_viewport_size({"width": 768, "height": 1024})
        page.goto(address)
        assert serious_accessibility_faults(page) == [], address
        assert page.evaluate("document.documentElement.scrollWidth") <= 768, address


def test_a_caption_is_shown_whole_or_not_at_all(page_for, study, collector):
    timeline = timeline_of(study, "A", "public_indoor")
    submit(timeline, "first", collector, entry("2020-09-01", "2020-09-04", 1000))
    page = page_for(collector)
    page.goto(url("timeline_detail", timeline))
    for width, size in [(1440, "12px"), (768, "0px")]:
        page.set_viewport_size({"width": width, "height": 1024})
        expect(page.locator(".lane text")).to_have_css("font-size", size)
