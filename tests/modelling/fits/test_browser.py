import pytest
from playwright.sync_api import expect

from modelling.fits.execution import run_here
from modelling.models.fits import Fit
from modelling.views.fits.results import TABS
from tests.fixtures.browser import serious_accessibility_faults

pytestmark = [pytest.mark.slow, pytest.mark.django_db(transaction=True)]
expect.set_options(timeout=60_000)


def assert_sound(page):
    page.wait_for_function("() => [...document.images].every((image) => image.naturalWidth)")
    assert serious_accessibility_faults(page) == []


def test_an_analyst_starts_reads_and_compares_fits(analyst, finished_fit, page_for):
    page = page_for(analyst)
    page.goto("/studies/autumn/fits/new/")
    expect(page.get_by_text("Ready to fit")).to_be_visible()
    page.get_by_text("Unexplained change").click()
    page.get_by_label("Days between steps").fill("5")
    page.keyboard.press("Tab")
    expect(page.locator("#priors img[src$='walk.period=5']")).to_be_visible()
    assert_sound(page)

    page.get_by_role("button", name="Start the fit").first.click()
    expect(page.get_by_text("Waiting for a worker")).to_be_visible()
    assert_sound(page)
    run_here(Fit.objects.get(settings__walk__period=5))
    for title in TABS.values():
        page.get_by_role("navigation", name="Results").get_by_text(title).click()
        page.wait_for_load_state()
        assert_sound(page)

    page.get_by_role("link", name="Scenario").click()
    page.wait_for_load_state()
    page.get_by_label("Night-time curfew").check()
    expect(page.get_by_text("chance that R is below 1")).to_be_visible()
    assert_sound(page)

    page.goto("/studies/autumn/fits/")
    assert_sound(page)
    for box in page.get_by_role("checkbox").all():
        box.check()
    page.get_by_role("button", name="Compare").click()
    expect(page.get_by_text("Days between steps")).to_be_visible()
    assert_sound(page)
    page.goto("/studies/autumn/fits/delays/")
    assert_sound(page)
