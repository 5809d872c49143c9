import re
from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from curation.actions import uploads
from curation.actions.members import set_roles
from curation.models import Entry, Series
from curation.models.imports import Import
from curation.tasks import work_on_import
from tests.fixtures.browser import serious_accessibility_faults
from tests.fixtures.studies import client_of, join, open_round
from tests.helpers import wait_for

CURFEW = "region,npi,start,end\nA,curfew,2020-10-05,2020-10-20\n"
DOUBTFUL = "region,npi,start,end\nBordurai,curfew,1/10/20,2/10/20\n"
LARGE = "region,date,cases\nA,2020-09-01,7\n" + f"{',' * 1000}\n" * 2100


def upload(actor, text, kind="entries", **fields):
    file = SimpleUploadedFile("sheet.csv", text.encode())
    address = reverse("import_create", args=["autumn"])
    return client_of(actor).post(address, {"kind": kind, "uploads": file, **fields}, follow=True)


def address(route):
    return reverse(route, args=["autumn", Import.objects.latest("pk").pk])


def send(actor, page, route, **changes):
    """Submit the preview's form as a browser would, with these fields changed."""
    fields = {field.name: field.value() or "" for field in page.context["form"]}
    fields["revision"] = page.context["import"].revision
    return client_of(actor).post(address(route), fields | changes, follow=True)


def kept_files():
    return default_storage.listdir("imports")[1]


def test_nothing_is_stored_until_the_preview_is_confirmed(manager):
    page = upload(manager, CURFEW, round="first")
    assert "from 5 October 2020 to 20 October 2020" in page.text
    assert not Entry.objects.exists()
    page = send(manager, page, "import_confirm")
    assert Entry.objects.get().round.kind == "first"
    assert "Findings in the study now" in page.text
    assert kept_files() == []


def test_the_preview_asks_what_the_file_leaves_open_and_takes_the_answers(manager):
    page = upload(manager, DOUBTFUL)
    assert "day first or month first" in page.text
    assert "--dates" not in page.text
    page = send(manager, page, "import_detail", dates="dmy", end_exclusive="True", accept_0="on")
    assert "from 1 October 2020 to 1 October 2020" in page.text
    send(manager, page, "import_confirm")
    assert Entry.objects.get().round.timeline.region.aliases == ["Bordurai"]


def test_columns_are_mapped_on_the_page(manager):
    page = upload(manager, "wo;wann;krank;anteil\nA;2020-09-01;4;0,5\n", "counts")
    mapping = {"column_region": "wo", "column_date": "wann", "column_cases": "krank"}
    other = {"other_series": "variant_share", "other_column": "anteil"}
    send(manager, send(manager, page, "import_detail", **mapping, **other), "import_confirm")
    assert dict(Series.objects.values_list("name", "values")) == {
        "cases": [4],
        "variant_share": [0.5],
    }


def defaults(page):
    """What each choice says until one is made."""
    fields = page.context["form"].fields.items()
    return {name: field.choices[0][1] for name, field in fields if hasattr(field, "choices")}


def test_the_example_on_the_page_imports_without_a_finding_about_sources(manager):
    page = client_of(manager).get(reverse("import_create", args=["autumn"]))
    example = re.search("<pre>(.*)</pre>", page.text, re.DOTALL)[1]
    page = upload(manager, example.replace("Wien", "A").replace("…", "gov.example"))
    assert defaults(page)["column_end_source"] == "Found: end_source"
    assert defaults(page)["column_end_quote"] == "Found: end_quote"
    assert "No source" not in send(manager, page, "import_confirm").text
    assert Entry.objects.count() == 2


@pytest.mark.parametrize(
    ("kind", "text", "missing", "present"),
    [
        ("entries", "region,npi,Onset,end,Value\nA,masks,5 Oct,,2\n", "start", ["end", "value"]),
        ("entries", "Where,npi,start,end\nA,curfew,5 Oct,\n", "region", ["npi", "start"]),
        ("counts", "region,When,New cases,deaths\nA,5 Oct,3,1\n", "date", ["cases", "deaths"]),
    ],
)
def test_one_missing_column_does_not_hide_the_others(manager, kind, text, missing, present):
    said = defaults(upload(manager, text, kind))
    assert said[f"column_{missing}"] == "Not found"
    assert all(said[f"column_{role}"].startswith("Found") for role in present)


def test_the_options_say_what_will_happen_and_ask_only_what_is_open(manager):
    assert defaults(upload(manager, DOUBTFUL))["dates"] == "Choose one"
    said = defaults(upload(manager, CURFEW))
    assert (said["dates"], said["unknown_regions"]) == ("Not needed", "Assumed: stop the import")
    said = defaults(upload(manager, "code,name\nD,Dorne\n", "regions"))
    assert said["unknown_regions"] == "Assumed: add to the study"


def test_nothing_is_called_added_until_it_is(manager):
    page = upload(manager, CURFEW)
    assert ("To add" in page.text, "Added" in page.text) == (True, False)
    page = send(manager, page, "import_confirm")
    assert ("To add" in page.text, "Added" in page.text) == (False, True)


def test_a_long_list_of_problems_says_how_many_are_folded_away(manager):
    page = upload(manager, CURFEW + "B,curfew,soon,\n" * 13)
    shown, folded = page.text.split("Show 3 more")
    assert (shown.count("is not a date"), folded.count("is not a date")) == (10, 3)


def test_flags_are_left_out_even_where_a_name_holds_parentheses(manager):
    page = upload(manager, CURFEW.replace("A,", "Borduria (N),"))
    assert "If so, match them. If not, add it or leave it out." in page.text


def test_an_option_changed_just_before_importing_is_previewed_first(manager):
    page = send(manager, upload(manager, CURFEW), "import_confirm", end_exclusive="True")
    assert "to 19 October 2020" in page.text
    assert not Entry.objects.exists()


def test_a_faulty_option_stops_the_import_instead_of_being_ignored(manager):
    page = upload(manager, "region,date,cases\nA,2020-09-01,4\n", "counts")
    page = send(manager, page, "import_confirm", cumulative="True", other_series="two words")
    assert not Series.objects.exists()
    assert list(page.context["form"].errors) == ["other_series"]
    assert f'action="{address("import_detail")}"' in page.text


def test_a_preview_that_is_out_of_date_cannot_be_confirmed(manager):
    page = upload(manager, CURFEW)
    send(manager, page, "import_detail", end_exclusive="True")
    assert send(manager, page, "import_confirm").status_code == 409
    assert not Entry.objects.exists()


def test_confirming_a_preview_with_problems_stores_nothing_and_shows_them(manager):
    page = send(manager, upload(manager, CURFEW + "B,curfew,soon,\n"), "import_confirm")
    assert "Nothing was imported" in page.text
    assert "row 3, column C" in page.text
    assert not Entry.objects.exists()


def test_a_file_that_is_no_table_says_so_and_its_text_stays_text(manager):
    assert "This is a web page" in upload(manager, "<html>").text
    assert "<script>x" not in upload(manager, CURFEW.replace("A,", "<script>x,")).text


def test_discarding_deletes_the_files(manager):
    upload(manager, CURFEW)
    page = client_of(manager).post(address("import_discard"), follow=True)
    assert "Discarded" in page.text
    assert kept_files() == []


def test_files_left_unconfirmed_for_a_week_are_deleted(manager):
    old = upload(manager, CURFEW).context["import"]
    Import.objects.update(created_at=old.created_at - timedelta(days=8))
    upload(manager, CURFEW)
    assert len(kept_files()) == 1


def test_imports_are_for_this_studys_managers(manager, reviewer, stranger):
    import_ = upload(manager, CURFEW).context["import"]
    assert client_of(reviewer).get(address("import_detail")).status_code == 403
    elsewhere = reverse("import_detail", args=["elsewhere", import_.pk])
    assert client_of(stranger).get(elsewhere).status_code == 404


def test_a_manager_with_a_round_open_is_not_shown_the_imported_one(manager, timeline):
    send(manager, upload(manager, CURFEW, round="first"), "import_confirm")
    colleague = join(manager, "colleague", "manager")
    for actor in (colleague, manager):
        assert "5 October" in client_of(actor).get(address("import_detail")).text
        open_round(timeline, "second", actor)
        assert "5 October" not in client_of(actor).get(address("import_detail")).text


def test_a_queued_import_runs_with_the_rights_its_creator_has_by_then(manager):
    colleague = join(manager, "colleague", "manager")
    import_ = upload(colleague, LARGE, "counts").context["import"]
    work_on_import(import_.pk)
    uploads.confirm_import(actor=colleague, import_=import_)
    set_roles(actor=manager, user=colleague.user, roles=["analyst"])
    work_on_import(import_.pk)
    assert "needs the role" in Import.objects.get().error
    assert not Series.objects.exists()


@pytest.mark.slow
def test_a_large_file_shows_progress_until_a_worker_has_imported_it(start_worker, manager):
    assert "Waiting for a worker" in upload(manager, LARGE, "counts").text
    start_worker()
    client = client_of(manager)
    wait_for(lambda: "HX-Refresh" in client.get(address("import_progress")).headers)
    send(manager, client.get(address("import_detail")), "import_confirm")
    wait_for(lambda: Import.objects.get().stage == "imported")
    assert Series.objects.get().values == [7]


@pytest.mark.slow
def test_a_sheet_is_imported_in_a_browser(page_for, manager):
    page = page_for(manager)
    page.goto(reverse("import_list", args=["autumn"]))
    page.get_by_role("link", name="Import entries").click()
    assert serious_accessibility_faults(page) == []
    file = {"name": "sheet.csv", "mimeType": "text/csv", "buffer": DOUBTFUL.encode()}
    page.get_by_label("Files").set_input_files(file)
    page.get_by_role("button", name="Preview").click()
    page.get_by_label("Date order").select_option("dmy")
    assert serious_accessibility_faults(page) == []
    page.get_by_label("Borduria").check()
    page.get_by_role("button", name="Update the preview").click()
    page.get_by_role("button", name="Import", exact=True).click()
    page.get_by_text("Findings in the study now").wait_for()
    assert str(Entry.objects.get().start) == "2020-10-01"
