from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from curation.actions.codebook import add_definition
from curation.content import EntryData
from curation.errors import Refusal
from curation.periods import DAY, daily_states, overlapping_pairs
from curation.snapshot import RegionData
from curation.stored import draft_snapshot
from tests.importing import AUTUMN, as_file, entries, run_import

HEADER = "region,npi,start,end,value\n"
OVERLAP = (
    HEADER + "A,public_indoor,2020-09-01,2020-09-20,10\nA,public_indoor,2020-09-15,2020-09-30,50\n"
)


def test_four_columns_are_enough_and_names_stand_for_codes():
    planned = entries("Area,Measure,Start Date,End Date\n aland ,Night curfew,5 Oct 2020,\n")
    assert planned.periods() == [("2020-10-05", None, 1)]


def test_every_problem_is_listed_by_row_and_column():
    planned = entries(
        HEADER + "A,curfew,2020-10-28,2020-10-12,\n"
        "A,curfwe,soon,,\n"
        "\n"
        "A,masks,2020-10-01,,7\n"
        "A,public_indoor,2020-10-01,,\n"
        ",curfew,2020-10-01,,\n"
        "B,curfew,,,\n"
    )
    assert [problem.split(": ")[0].removeprefix("file.csv, ") for problem in planned.problems] == [
        "row 2, column D “end”",
        "row 3, column B “npi”",
        "row 3, column C “start”",
        "row 5, column E “value”",
        "row 6, column E “value”",
        "row 7, column A “region”",
        "row 8, column C “start”",
    ]
    assert "Did you mean curfew?" in planned.problems[1]


def test_an_overlap_is_refused_naming_both_rows():
    assert "file.csv, row 2 and row 3: Two entries" in entries(OVERLAP).problem


def test_the_later_row_can_win_and_the_timeline_says_so():
    planned = entries(OVERLAP, on_overlap="later")
    assert planned.periods(npi="public_indoor") == [
        ("2020-09-01", "2020-09-14", 10),
        ("2020-09-15", "2020-09-30", 50),
    ]
    assert "overlaps" in planned.plan.timelines["A", "public_indoor"].evidence.comment


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30) | st.none()), min_size=1))
def test_when_later_rows_win_each_day_has_the_last_value_given(spans):
    given_entries = [
        EntryData(start=(start := AUTUMN.day(first)), end=start + n * DAY if n else None, value=row)
        for row, (first, n) in enumerate(spans, 1)
    ]
    text = "".join(f"A,public_indoor,{e.start},{e.end or ''},{e.value}\n" for e in given_entries)
    kept = (
        entries(HEADER + text, on_overlap="later").accepted.timelines["A", "public_indoor"].entries
    )
    assert daily_states(kept, AUTUMN) == daily_states(given_entries, AUTUMN)
    assert overlapping_pairs(kept) == []


def test_an_ambiguous_date_asks_once_for_the_order():
    text = HEADER + "A,curfew,1/10/20,2/10/20,\n"
    assert "--dates dmy or --dates mdy" in entries(text).problem
    assert entries(text, dates="dmy").periods() == [("2020-10-01", "2020-10-02", 1)]
    assert entries(text + "B,curfew,13/10/20,,\n").periods() == [("2020-10-01", "2020-10-02", 1)]


def test_an_end_can_be_the_first_day_without_the_measure():
    planned = entries(HEADER + "A,curfew,2020-10-05,2020-10-20,\n", end_exclusive=True)
    assert planned.periods() == [("2020-10-05", "2020-10-19", 1)]
    assert "an end is the first day without the measure" in planned.report.files[0].in_words


@pytest.mark.parametrize("row", ["A,curfew,,,0", "A,curfew,never,,", "A,curfew,no,N/A,no"])
def test_a_row_can_say_never_in_force(row):
    assert entries(HEADER + row).accepted.timelines["A", "curfew"].never_in_force
    assert "never in force" in entries(f"{HEADER}{row}\nA,curfew,2020-10-05,,\n").problem


def test_assumptions_about_blanks_and_unread_columns_are_said():
    planned = entries("region,npi,start,end,value,hosueholds\nA,public_indoor,,2020-10-05,NA,2\n")
    assert planned.periods(npi="public_indoor") == [(None, "2020-10-05", None)]
    for word in ("hosueholds", "blank start", "read as unknown"):
        assert word in planned.warnings


def test_a_blank_start_is_remarked_on_only_where_it_starts_an_entry():
    header = "region,npi,start,end,value,never_in_force\n"
    planned = entries(header + "A,curfew,,,no,\nB,curfew,,,,yes\nC,curfew,,2020-10-05,,\n")
    assert planned.warnings.endswith("before the window, in row 4.")


def test_a_cell_of_several_sources_gives_a_citation_each_and_keeps_its_words():
    sources = "Order: https://a.example/1, (see https://b.example/x_(y))."
    planned = entries(
        f'region,npi,start,end,source,quote\nA,curfew,2020-10-05,,"{sources}",Stay in'
    )
    evidence = planned.accepted.timelines["A", "curfew"].entries[0].start_evidence
    assert [(c.url, c.quote) for c in evidence.citations] == [
        ("https://a.example/1", "Stay in"),
        ("https://b.example/x_(y)", ""),
    ]
    assert sources in evidence.comment


def test_a_daily_table_becomes_periods_and_a_gap_stays_unknown():
    planned = entries(
        "region,date,curfew,public_indoor,public_indoor_households,retail\n"
        "A,2020-08-31,1,0,0,\nA,2020-09-01,1,10,2,\nA,2020-09-02,0,10,2,\n"
        "A,2020-09-04,1,,,\nA,2020-09-05,1,,,\n"
    )
    assert planned.periods() == [
        (None, "2020-09-01", 1),
        ("2020-09-03", "2020-09-03", None),
        ("2020-09-04", "2020-09-05", 1),
        ("2020-09-06", None, None),
    ]
    assert planned.plan.timelines["A", "public_indoor"].entries[0].state == (10, 2)
    assert ("A", "retail") not in planned.plan.timelines


def test_two_daily_files_continue_each_other_but_may_not_differ():
    first, second = (f"region,date,curfew\nA,2020-09-0{day},1\n" for day in (1, 2))
    assert entries(first, second).periods()[0] == ("2020-09-01", "2020-09-02", 1)
    assert "another value" in entries(first, first.replace(",1\n", ",0\n")).problem
    assert "Row 2 is about A on 2020-09-01 too" in entries(first + "A,2020-09-01,0\n").problem


def test_a_clash_between_daily_files_names_the_two_that_differ():
    files = [
        as_file(f"region,date,curfew\nA,2020-09-0{day},{value}\n", f"{name}.csv")
        for name, day, value in (("a", 1, 1), ("b", 2, 1), ("c", 2, 0))
    ]
    problem = entries(*files).problem
    assert problem.startswith("c.csv")
    assert "at b.csv" in problem


def test_a_wide_file_takes_its_npi_from_its_name_or_asks():
    text = (
        '"","country_code","country_name","01Sep2020","02Sep2020"\n1,A,Aland,0,2\n2,Z,Zembla,1,1\n'
    )
    planned = entries(as_file(text, "c1m_school_closing.csv"), codebook="oxcgrt")
    assert planned.periods(npi="c1")[0] == ("2020-09-02", "2020-09-02", 2)
    assert "Zembla" in planned.warnings
    assert "--npi" in entries(text, codebook="oxcgrt").problem
    assert entries(text, codebook="oxcgrt", npi="c2").periods(npi="c2")


def test_oxcgrts_notes_become_evidence_and_the_majoritys_level_is_read():
    planned = entries(
        "CountryName,CountryCode,RegionName,RegionCode,Date,C1V_School closing,C1M_School closing,"
        "C1M_Flag,C1_Notes\n"
        "Aland,A,,,20200901,0,2.00,1,Shut. https://a.example/shut\n"
        "Aland,A,,,20200902,0,0.00,,Open again\n",
        codebook="oxcgrt",
    )
    entry = planned.accepted.timelines["A", "c1"].entries[0]
    assert (entry.start, entry.end, entry.value) == (date(2020, 9, 1), date(2020, 9, 1), 2)
    assert entry.start_evidence.citations[0].url == "https://a.example/shut"
    assert entry.end_evidence.citations[0].quote == "Open again"


BLOCKS = (
    ",,,Curfew,,,,,,,Shops\n"
    ",,,At night,,,,,,,Most of them\n"
    "Country,Region,Local area,Description of NPI,Start date (Curfew),Quotes and comments,"
    "Sources start date,End date (Curfew),Sources end date,,Start date (Retail),End date (Retail)\n"
)


def test_a_sheet_with_three_header_rows_and_one_row_of_data_imports_that_row():
    planned = entries(BLOCKS + "X,Aland,,Nightly,5 October 2020,Stay in,https://a.example,no,,,,\n")
    (entry,) = planned.accepted.timelines["A", "curfew"].entries
    assert (entry.start, entry.end, entry.description) == (date(2020, 10, 5), None, "Nightly")
    assert entry.start_evidence.citations[0].quote == "Stay in"


def test_a_blank_block_is_unknown_unless_the_user_says_otherwise():
    text = BLOCKS + "X,Aland,,,no,,,,,,,\n"
    assert list(entries(text).accepted.timelines) == [("A", "curfew")]
    assert entries(text, blank_is_never=True).accepted.timelines["A", "retail"].never_in_force


def test_a_block_with_an_end_but_no_start_is_refused():
    text = BLOCKS + "X,Aland,,,,,,5 October 2020,,,no,\n"
    assert "row 4, column E" in entries(text).problem


def test_blocks_whose_columns_are_shuffled_are_refused_rather_than_misread():
    text = (
        "Region,Start date (Curfew),Start date (Retail),End date (Curfew),End date (Retail)\nA,,,,"
    )
    assert "out of place" in entries(text).problem


def test_an_untracked_region_takes_no_entries():
    study = [RegionData(code="A", name="Aland", tracked=False)]
    assert "not tracked" in entries(HEADER + "A,curfew,2020-10-05,,", study=study).problem


def test_a_missing_value_column_is_one_problem_however_many_rows_need_it():
    rows = "".join(f"{region},masks,2020-10-05,\n{region},curfew,2020-10-05,\n" for region in "ABC")
    assert "There is no “value” column" in entries("region,npi,start,end\n" + rows).problem


@pytest.fixture
def masks(manager):
    levels = ("None", "<10", ">10", "Required", "1")
    add_definition(actor=manager, code="cover", name="Face covering", kind="level", levels=levels)


@pytest.mark.parametrize(
    ("cell", "level"),
    [("Required", 3), (" REQUIRED ", 3), (">10", 2), ("none", 0), ("no", 0), ("1", 1)],
)
@pytest.mark.usefixtures("masks")
def test_a_level_goes_by_its_name_or_its_number(manager, cell, level):
    run_import(manager, "entries", f"{HEADER}A,cover,2020-10-05,2020-10-06,{cell}\n")
    run_import(manager, "entries", f"region,date,cover\nB,2020-10-05,{cell}\n")
    snapshot, day = draft_snapshot(manager), AUTUMN.index(date(2020, 10, 5))
    assert [snapshot.daily_states(code, "cover")[day].value for code in "AB"] == [level, level]


@pytest.mark.usefixtures("masks")
def test_a_value_that_is_no_level_is_told_the_levels(manager):
    with pytest.raises(Refusal) as refusal:
        run_import(manager, "entries", f"{HEADER}A,cover,2020-10-05,,Compulsory\n")
    assert "0 “None”, 1 “<10”, 2 “>10”, 3 “Required”" in refusal.value.problems[0].message
