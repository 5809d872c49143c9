"""A whole study, from nothing to a download, without leaving the browser."""

import csv

import pytest
from django.contrib.auth.models import User
from playwright.sync_api import expect

from tests.fixtures.browser import serious_accessibility_faults
from tests.fixtures.workbench import field
from tests.helpers import PASSWORD

pytestmark = pytest.mark.slow


def press(page, name):
    page.get_by_role("button", name=name).click()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def set_up_study(page):
    page.goto("/")
    page.get_by_label("Username").fill("maria")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Log in")
    follow(page, "New study")
    page.get_by_label("Name", exact=True).fill("Winter")
    page.get_by_label("First day").fill("2020-09-01")
    page.get_by_label("Last day").fill("2020-11-30")
    press(page, "Create study")
    follow(page, "Regions")
    follow(page, "Add a region")
    page.get_by_label("Name", exact=True).fill("Namibia")
    page.get_by_label("Code", exact=True).fill("NA")
    press(page, "Add region")


def invite(manager, page, name, role):
    follow(manager, "Members")
    manager.get_by_role("checkbox", name=role).check()
    press(manager, "Make a link")
    page.goto(manager.locator("#link").inner_text())
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Password again").fill(PASSWORD)
    press(page, "Create account and join")
    return page


def assign(manager, collector, kind):
    follow(manager, "Assignments")
    for box in ("Public indoor gatherings", "Night curfew", collector):
        manager.get_by_role("checkbox", name=box).check()
    manager.get_by_role("radio", name=kind).check()
    press(manager, "Assign")


def enter(page, people, curfew_start):
    follow(page, "My work")
    follow(page, "Next task")
    field(page, "value").fill(people)
    page.get_by_label("Before the window").check()
    page.get_by_label("Still in force").check()
    field(page, "url").fill("https://gov.example/gatherings")
    field(page, "quote").fill(f"At most {people}.")
    press(page, "Submit and go on")
    expect(page.get_by_role("heading", level=1)).to_have_text("Night curfew in Namibia")
    field(page, "start").fill(curfew_start)
    field(page, "end").fill("20 October")
    field(page, "url").fill("https://gov.example/curfew")
    field(page, "quote").fill(f"Stay in from {curfew_start}.")
    field(page, "url", 1).fill("https://gov.example/lifted")
    press(page, "Submit and go on")
    expect(page.get_by_text("All done")).to_be_visible()


def test_an_analysts_download_holds_what_the_reviewer_resolved(page_for):
    User.objects.create_user("maria", password=PASSWORD)
    manager = page_for()
    set_up_study(manager)
    roles = {"ada": "Collector", "ben": "Collector", "rita": "Reviewer", "ana": "Analyst"}
    ada, ben, reviewer, analyst = (invite(manager, page_for(), *who) for who in roles.items())
    assign(manager, "ada", "First round")
    assign(manager, "ben", "Second round")

    enter(ada, "10", "5 Oct")
    enter(ben, "10", "October 8th")

    follow(reviewer, "Conflicts")
    expect(reviewer.get_by_role("row")).to_have_count(2)
    follow(reviewer, "Night curfew")
    for quote in ("Stay in from 5 Oct.", "Stay in from October 8th."):
        expect(reviewer.locator(".conflict")).to_contain_text(quote)
    reviewer.get_by_label("Take the second round").check()
    reviewer.get_by_label("Reason").fill("The order was delayed.")
    press(reviewer, "Make final")
    expect(reviewer.get_by_text("Nothing to decide")).to_be_visible()

    follow(manager, "Releases")
    follow(manager, "Cut a release")
    press(manager, "Cut the release")

    follow(analyst, "Releases")
    follow(analyst, "Release 1")
    with analyst.expect_download() as download:
        follow(analyst, "daily.csv")
    rows = list(csv.DictReader(download.value.path().read_text().splitlines()))
    assert [row["date"] for row in rows if row["curfew"] == "1"] == [
        f"2020-10-{day:02}" for day in range(8, 21)
    ]
    assert {(row["region"], row["public_indoor"], row["masks"]) for row in rows} == {
        ("NA", "10", "")
    }
    for page in (manager, ada, reviewer, analyst):
        assert serious_accessibility_faults(page) == [], page.url
