import csv
import io
from datetime import date

import pytest

from curation.actions.imports import ImportRefused
from curation.actions.rounds import save_draft
from curation.errors import Forbidden
from curation.findings.queries import visible_findings
from curation.models import Change, Entry
from tests.fixtures.studies import open_round, submit, timeline_of
from tests.helpers import entry
from tests.importing import exported, run_import

HEADER = "region,npi,start,end\n"
CURFEW = HEADER + "A,curfew,2020-10-05,2020-10-20\n"
COUNTS = "region,date,cases\nA,2020-09-01,1\nA,2020-09-02,2\n"


def outcome(preview):
    return preview.added, preview.changed, preview.unchanged


@pytest.mark.parametrize(
    ("kind", "text", "other"),
    [
        ("entries", CURFEW, CURFEW.replace("20\n", "21\n")),
        ("counts", COUNTS, COUNTS.replace(",2\n", ",3\n")),
        ("regions", "code,name\nD,Dor\n", "code,name\nD,Dorne\n"),
    ],
)
def test_an_import_adds_then_changes_nothing_when_repeated(manager, kind, text, other):
    assert outcome(run_import(manager, kind, text)) == (1, 0, 0)
    history = Change.objects.count()
    assert outcome(run_import(manager, kind, text)) == (0, 0, 1)
    assert outcome(run_import(manager, kind, other, dry_run=True)) == (0, 1, 0)
    assert Change.objects.count() == history


def test_one_faulty_row_in_any_file_stores_nothing(manager):
    history = Change.objects.count()
    with pytest.raises(ImportRefused, match="row 2, column D"):
        run_import(
            manager,
            "entries",
            CURFEW + "Dor,curfew,2020-10-05,\n",
            HEADER + "B,curfew,2020-10-28,2020-10-12\n",
            unknown_regions="create",
        )
    assert (Entry.objects.count(), Change.objects.count()) == (0, history)
    assert not manager.study.regions.filter(code="Dor").exists()


def test_only_a_manager_imports_or_previews(reviewer):
    with pytest.raises(Forbidden):
        run_import(reviewer, "entries", CURFEW, dry_run=True)


def test_two_sheets_as_two_rounds_give_their_conflicts(manager):
    run_import(manager, "entries", CURFEW, round="first")
    run_import(manager, "entries", CURFEW.replace("10-05", "10-08"), round="second")
    assert [(c.start, c.end) for c in manager.conflicts()] == [
        (date(2020, 10, 5), date(2020, 10, 7))
    ]


def test_a_match_is_remembered_as_an_alias(manager):
    text = CURFEW.replace("A,", "Ahvenanmaa,")
    run_import(manager, "entries", text, regions={"Ahvenanmaa": "A"})
    assert outcome(run_import(manager, "entries", text)) == (0, 0, 1)


def test_a_blank_count_leaves_the_stored_one_alone(manager):
    run_import(manager, "counts", COUNTS)
    run_import(manager, "counts", "region,date,cases\nA,2020-09-02,\nA,2020-09-04,4\n")
    assert manager.study.regions.get(code="A").series.get().values == [1, 2, None, 4]


def test_doubtful_but_possible_rows_are_imported_and_found(manager):
    text = "region,npi,start,end,quote\nA,curfew,2024-05-29,2024-06-02,TEST\n"
    run_import(manager, "entries", text)
    found = visible_findings(manager).filter(timeline=timeline_of(manager.study))
    assert {"outside_window", "placeholder_text"} <= {finding.check_code for finding in found}


def test_parents_that_go_in_a_circle_are_a_problem_of_the_preview(manager):
    preview = run_import(manager, "regions", "code,name,parent\nX,X,A\n", dry_run=True)
    assert "circle" in preview.problems[0].message


def test_never_in_force_exports_as_0_and_unresearched_as_blank(manager):
    run_import(manager, "entries", "region,npi,start,end,value\nA,curfew,,,0\n")
    days = csv.DictReader(io.StringIO(exported(manager, "daily")))
    assert {(day["region"], day["curfew"]) for day in days} == {("A", "0"), ("B", ""), ("C", "")}


def test_a_preview_is_the_same_whatever_a_hidden_round_says(manager, collector, timeline):
    submit(timeline, "first", collector, entry("2020-10-05", "2020-10-20"))
    open_round(timeline, "second", manager)
    right, wrong = (
        run_import(manager, "entries", text, round="first", dry_run=True)
        for text in (CURFEW, CURFEW.replace("10-05", "10-06"))
    )
    assert right == wrong
    assert "another round of it open" in right.problems[0].message


def test_someones_unsaved_typing_is_never_overwritten(manager, collector, timeline):
    round_ = open_round(timeline, "first", collector)
    save_draft(actor=collector, round_=round_, version=round_.version, draft={"note": "half done"})
    with pytest.raises(ImportRefused, match="unsaved typing"):
        run_import(manager, "entries", CURFEW, round="first")
