import pytest
from django.contrib.staticfiles import finders
from playwright.sync_api import expect

pytestmark = pytest.mark.slow


@pytest.fixture
def button(page_for):
    """On a page with no clipboard API, as when a server is reached over plain HTTP."""
    page = page_for()
    page.set_content(
        '<code id="link">a secret</code><button data-copy="#link">Copy</button><input>'
    )
    page.evaluate("delete Navigator.prototype.clipboard")
    page.add_script_tag(path=finders.find("js/npidb.js"))
    return page.get_by_role("button")


def test_text_is_copied_without_the_clipboard_api(button):
    button.click()
    field = button.page.get_by_role("textbox")
    field.press("ControlOrMeta+v")
    expect(field).to_have_value("a secret")


def test_the_label_returns_after_a_double_click(button):
    button.dblclick()
    expect(button).to_have_text("Copied")
    expect(button).to_have_text("Copy")
