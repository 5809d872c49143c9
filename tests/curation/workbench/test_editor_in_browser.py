import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from curation.actions.regions import save_regions
from curation.content import Citation, Evidence
from curation.models import Study
from curation.snapshot import RegionData
from tests.fixtures.browser import serious_accessibility_faults
from tests.fixtures.studies import open_round, submit, timeline_of
from tests.fixtures.workbench import field, forgive, periods, saved, url
from tests.helpers import PASSWORD, cited, entry

pytestmark = pytest.mark.slow


@pytest.fixture
def round_(page_for, timeline, collector):
    return open_round(timeline, "first", collector)


@pytest.fixture
def editor(page_for, collector, round_):
    page = page_for(collector)
    page.goto(url("round_edit", round_))
    return page


def stored_starts(round_):
    round_.refresh_from_db()
    return [entry["start"] for entry in (round_.draft or {}).get("entries", [])]


def test_a_round_is_entered_from_the_keyboard_alone(page_for, study, collector):
    limit, curfew = timeline_of(study, "A", "public_indoor"), timeline_of(study)
    for timeline in (limit, curfew):
        open_round(timeline, "first", collector)
    page = page_for(collector)
    page.goto(url("my_work"))
    keys = page.keyboard
    keys.press("n")
    expect(field(page, "value")).to_be_focused()
    keys.type("100")
    keys.press("Alt+b")
    keys.type("\n\nhttps://gov.example/100\nAt most a hundred.")
    keys.press("Alt+c")
    keys.type("6\n2\n9/10/2020")
    expect(page.get_by_text("could be day first or month first")).to_be_visible()
    assert serious_accessibility_faults(page) == []
    keys.press("Tab")
    keys.press("Enter")
    expect(page.get_by_text("Friday 9 October 2020")).to_be_visible()
    expect(page.get_by_text("Thursday 8 October 2020")).to_be_visible()
    keys.press("Alt+s")
    keys.type("\ngov.example\nAt most six.")
    keys.press("Control+Enter")
    expect(field(page, "url", 2)).to_be_focused()
    expect(field(page, "url", 2)).to_have_accessible_description(
        "✕ Give one address that starts with http:// or https://."
    )
    keys.press("Home")
    keys.type("https://")
    expect(page.get_by_label("9 October 2020 to 30 November 2020: 6 people")).to_be_visible()
    keys.press("Control+Enter")

    expect(page.get_by_role("heading", level=1)).to_have_text("Night curfew in Aland")
    expect(field(page, "start")).to_be_focused()
    keys.press("Alt+v")
    keys.type("https://gov.example/gazette")
    keys.press("Control+Enter")
    expect(page.get_by_text("All done")).to_be_visible()
    assert periods(limit, "first") == [(None, "2020-10-08", 100), ("2020-10-09", None, 6)]
    assert limit.rounds.get().data.entries[0].end_evidence.citations[0].quote == "At most six."
    assert curfew.rounds.get().never_in_force


def test_typing_survives_an_expired_login(editor, round_):
    Session.objects.all().delete()
    field(editor, "start").fill("5 Oct")
    expect(editor.get_by_role("alert")).to_contain_text("Your login has expired")
    assert stored_starts(round_) == []
    with editor.context.expect_page() as opened:
        editor.get_by_role("link", name="Log in again").click()
    login = opened.value
    login.get_by_label("Username").fill("collector")
    login.get_by_label("Password").fill(PASSWORD)
    login.get_by_role("button", name="Log in").click()
    saved(editor)
    assert stored_starts(round_) == ["5 Oct"]


def test_typing_survives_a_dropped_connection(editor, round_, console_errors):
    editor.context.set_offline(True)
    field(editor, "start").fill("5 Oct")
    expect(editor.get_by_role("alert")).to_contain_text("cannot be reached")
    editor.context.set_offline(False)
    saved(editor)
    assert stored_starts(round_) == ["5 Oct"]
    expect(editor.get_by_role("alert")).to_have_count(0)
    forgive(console_errors, "ERR_INTERNET_DISCONNECTED")


def test_typing_survives_closing_the_tab_while_offline(editor, round_, console_errors):
    context = editor.context
    context.set_offline(True)
    field(editor, "quote").fill("A long quote")
    field(editor, "start").fill("5 Oct")
    editor.close()
    context.set_offline(False)
    assert stored_starts(round_) == []
    again = context.new_page()
    again.goto(url("round_edit", round_))
    expect(field(again, "quote")).to_have_value("A long quote")
    saved(again)
    assert stored_starts(round_) == ["5 Oct"]
    forgive(console_errors, "ERR_INTERNET_DISCONNECTED")


def test_a_save_whose_answer_is_lost_is_not_taken_for_another_tab(editor, round_, console_errors):
    def lose_the_answer(route):
        route.fetch()
        route.abort()

    editor.route("**/save/", lose_the_answer, times=1)
    field(editor, "start").fill("5 Oct")
    expect(editor.get_by_role("alert")).to_contain_text("cannot be reached")
    field(editor, "start").fill("6 Oct")
    saved(editor)
    assert stored_starts(round_) == ["6 Oct"]
    forgive(console_errors, "ERR_FAILED", "409")


@pytest.mark.parametrize(
    ("choice", "starts"),
    [
        ("Keep both", ["2 Nov", "5 Oct"]),
        ("Keep only what is on this page", ["2 Nov"]),
        ("Keep only the other version", ["5 Oct"]),
    ],
)
def test_two_tabs_overwrite_nothing_until_the_collector_chooses(
    editor, round_, console_errors, choice, starts
):
    other = editor.context.new_page()
    other.goto(url("round_edit", round_))
    field(editor, "start").fill("5 Oct")
    saved(editor)
    field(other, "start").fill("2 Nov")
    expect(other.get_by_role("alert")).to_contain_text("From 5 Oct")
    expect(field(other, "start")).to_have_value("2 Nov")
    assert stored_starts(round_) == ["5 Oct"]
    other.get_by_role("button", name=choice).click()
    saved(other)
    assert stored_starts(round_) == starts
    forgive(console_errors, "409")


def test_unsaved_typing_does_not_overwrite_what_was_saved_elsewhere_since(
    page_for, collector, editor, round_, console_errors
):
    context = editor.context
    context.set_offline(True)
    field(editor, "start").fill("5 Oct")
    editor.close()
    elsewhere = page_for(collector)
    elsewhere.goto(url("round_edit", round_))
    field(elsewhere, "start").fill("2 Nov")
    saved(elsewhere)

    context.set_offline(False)
    again = context.new_page()
    again.goto(url("round_edit", round_))
    expect(again.get_by_role("alert")).to_contain_text("From 5 Oct")
    assert stored_starts(round_) == ["2 Nov"]
    again.get_by_role("button", name="Keep both").click()
    saved(again)
    assert stored_starts(round_) == ["2 Nov", "5 Oct"]
    forgive(console_errors, "ERR_INTERNET_DISCONNECTED")


def test_a_removed_entry_comes_back_and_a_double_click_submits_once(editor, round_):
    field(editor, "start").fill("5 Oct")
    field(editor, "end").fill("20 Oct")
    for position in (0, 1):
        field(editor, "url", position).fill("https://gov.example/order")
        field(editor, "quote", position).fill("By order.")
    editor.get_by_role("button", name="Remove entry").click()
    editor.get_by_role("button", name="Bring back").click()
    editor.get_by_role("button", name="Submit").dblclick()
    expect(editor.get_by_text("Submitted Night curfew in Aland")).to_have_count(1)
    assert periods(round_.timeline, "first") == [("2020-10-05", "2020-10-20", 1)]


def test_submitting_stops_once_for_warnings_that_were_not_yet_shown(editor, round_):
    field(editor, "start").fill("5 Oct 2019")
    field(editor, "end").fill("31 Nov")
    expect(editor.get_by_text("no such day")).to_be_visible()
    editor.locator(".entry-evidence > summary").click()
    field(editor, "end").fill("20 Oct")
    editor.get_by_role("button", name="Submit").dblclick(delay=300)
    expect(editor.get_by_role("alert")).to_contain_text("check the 2 warnings")
    for warning in ("may be a slip for 5 October 2020", "no source for its start"):
        expect(editor.get_by_text(warning)).to_be_visible()
    assert serious_accessibility_faults(editor) == []
    assert round_.timeline.rounds.get().is_open
    editor.get_by_role("button", name="Submit").click()
    expect(editor.get_by_text("Submitted Night curfew in Aland")).to_be_visible()


def test_a_warning_that_there_was_time_to_read_does_not_stop_submitting(editor):
    editor.clock.install()
    field(editor, "start").fill("5 Oct")
    field(editor, "end").fill("20 Oct")
    expect(editor.get_by_text("no source for its start")).to_be_visible()
    editor.clock.run_for(3000)
    editor.get_by_role("button", name="Submit").click()
    expect(editor.get_by_text("Submitted Night curfew in Aland")).to_be_visible()


def test_a_region_starts_from_its_parent_reuses_a_source_and_passes_an_entry_on(
    page_for, manager, study, collector, round_
):
    save_regions(actor=manager, regions=[RegionData(code="X", name="Xanadu")])
    source = Citation(url="https://gov.example/7", archived_url="https://archive.example/7")
    national = entry("2020-10-05", "2020-10-20", start_evidence=Evidence(citations=[source]))
    submit(timeline_of(study, "X"), "first", collector, national)
    others = [open_round(timeline_of(study, code), "first", collector) for code in "BC"]
    page = page_for(collector)
    page.goto(url("round_edit", round_))
    page.get_by_role("button", name="Start from Xanadu").click()
    expect(page.get_by_text("Copied from Xanadu")).to_be_visible()

    page.keyboard.press("Alt+n")
    page.keyboard.type(f"1 Nov\n14 Nov\n{source.url}")
    expect(field(page, "archived_url", 2)).to_have_value(source.archived_url)
    page.keyboard.press("Alt+a")
    page.get_by_label("All in Xanadu").check()
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("img", name="Carpania: 1 November 2020")).to_be_visible()
    assert serious_accessibility_faults(page) == []
    page.get_by_role("button", name="Apply to 2 regions").click()
    expect(page.get_by_text("Applied the entry to 2 regions")).to_be_visible()
    assert periods(others[0].timeline, "first") == [("2020-11-01", "2020-11-14", 1)]


def test_the_second_round_cites_from_the_pool(page_for, timeline, collector, second_collector):
    Study.objects.update(entry_mode="semi_blind")
    submit(timeline, "first", collector, entry("2020-10-05", start_evidence=cited('"<Stay in>"')))
    page = page_for(second_collector)
    page.goto(url("round_edit", open_round(timeline, "second", second_collector)))
    field(page, "end").click()
    page.get_by_role("button", name="Cite").click()
    expect(field(page, "quote", 1)).to_have_value('"<Stay in>"')
