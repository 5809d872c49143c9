from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from curation.checks import CHECKS, timeline_faults
from curation.codebook import preset_codebook
from curation.content import Citation, EntryData, Evidence, TimelineData
from curation.periods import Window
from tests.helpers import cited, entry, timeline_data

WINDOW = Window(date(2020, 9, 1), date(2020, 11, 30))
NPIS = preset_codebook("sharma").by_code


def faults(*entries, npi="curfew"):
    found = timeline_faults(timeline_data(*entries), NPIS[npi], WINDOW)
    return [(fault.check, fault.field) for fault in found]


@pytest.mark.parametrize(
    "entries",
    [
        [],
        [entry(None)],
        [entry("2020-03-16", "2021-01-10")],
        [entry("2020-10-01", "2020-10-04")],
        [entry("2020-09-01", "2020-09-02"), entry("2020-11-29")],
        [entry("2020-10-01", "2020-10-10"), entry("2020-10-14", "2020-10-30")],
        [entry("2020-10-01", "2020-10-02", end_evidence=Evidence()), entry("2020-10-03")],
        [entry("2020-10-01", start_evidence=cited("A negative test is required."))],
        [entry("2020-10-01", start_evidence=cited(url="https://kärnten.at/verordnung?nr=1#a"))],
    ],
)
def test_a_plausible_timeline_has_no_faults(entries):
    assert faults(*entries) == []


@pytest.mark.parametrize(
    ("entries", "check", "field"),
    [
        ([entry("2020-10-28", "2020-10-12")], "ends_before_start", "entries.0.end"),
        ([entry("2020-09-01", "2020-09-20"), entry("2020-09-15")], "overlap", "entries.1.start"),
        ([entry("2024-05-29", "2024-06-02")], "outside_window", "entries.0.start"),
        ([entry("2020-10-13", "2030-01-15")], "outside_window", "entries.0.end"),
        ([entry("2020-10-13", value=2)], "value_out_of_range", "entries.0.value"),
        ([entry("2020-10-13", "2020-10-15")], "brief_spell", "entries.0.end"),
        ([entry(None, "2020-10-13"), entry("2020-10-15")], "brief_gap", "entries.0.end"),
        ([entry("2020-02-11", "2020-11-20")], "day_month_swap", "entries.0.start"),
        ([entry("2020-10-13", "2021-11-20")], "wrong_year", "entries.0.end"),
        ([entry("2020-10-13", "2020-10-20", None)], "unresearched", "entries.0.value"),
        ([entry(None, start_evidence=Evidence())], "missing_source", "entries.0.start_evidence"),
        ([entry(None, start_evidence=cited(""))], "missing_quote", "entries.0.start_evidence"),
        (
            [entry(None, "2020-10-13", end_evidence=Evidence())],
            "missing_end_source",
            "entries.0.end_evidence",
        ),
        ([entry(None, description="to do")], "placeholder_text", "entries.0.description"),
    ],
)
def test_a_fault_is_found_beside_its_field(entries, check, field):
    assert faults(*entries) == [(check, field)]


@pytest.mark.parametrize("quote", ["TEST", "tbd.", "???", "xxx", "Lorem ipsum dolor", "[TODO]"])
def test_a_placeholder_is_no_quote(quote):
    found = faults(entry(None, start_evidence=cited(quote)))
    assert found == [("placeholder_text", "entries.0.start_evidence")]


@pytest.mark.parametrize(
    "url", ["htp://gov.example", "gov.example/a", "https://gov", "https://a.at/b c", "http://[x"]
)
def test_an_address_that_cannot_be_opened_is_malformed(url):
    found = faults(entry(None, start_evidence=cited(url=url)))
    assert found == [("malformed_address", "entries.0.start_evidence")]


def test_a_source_may_have_a_title_and_no_address():
    evidence = Evidence(citations=[Citation(title="Gazette 12", quote="Closed.")])
    assert faults(entry(None, start_evidence=evidence)) == []


def test_a_household_limit_may_equal_the_people_limit_but_not_exceed_it():
    assert faults(entry(None, value=6, households=6), npi="public_indoor") == []
    assert faults(entry(None, value=2, households=6), npi="public_indoor") == [
        ("households_above_people", "entries.0.households")
    ]


def test_never_in_force_needs_a_source():
    data = TimelineData(never_in_force=True, evidence=Evidence(comment="Blank in the sheet."))
    [fault] = timeline_faults(data, NPIS["curfew"], WINDOW)
    assert fault.check == "unsupported_never"
    assert "Blank in the sheet." in fault.message


def test_a_swap_that_would_end_the_entry_before_its_start_is_not_suggested():
    assert faults(entry("2020-02-11", "2020-10-20")) == []


def test_every_check_explains_itself():
    assert all(check.title and check.explanation for check in CHECKS.values())


days = st.none() | st.dates() | st.dates(WINDOW.start, WINDOW.end)
evidence = st.builds(cited, st.text(max_size=8), st.text(max_size=8) | st.just("https://a.at"))
typed = st.builds(
    EntryData,
    start=days,
    end=days,
    value=st.none() | st.floats(-1, 1e12),
    households=st.none() | st.integers(-1, 50),
    start_evidence=evidence,
)


@given(st.lists(typed, max_size=4), st.sampled_from(["curfew", "masks", "public_indoor"]))
def test_whatever_is_typed_each_fault_points_at_a_field_that_exists(entries, npi):
    for _, field in faults(*entries, npi=npi):
        _, position, name = field.split(".")
        assert hasattr(entries[int(position)], name)


def test_a_timeline_of_many_entries_and_no_source_at_all_is_one_fault():
    bare = {"start_evidence": Evidence(), "end_evidence": Evidence()}
    entries = [entry(f"2020-10-{n}1", f"2020-10-{n}6", **bare) for n in "012"]
    assert len(faults(*entries)) == 3
    assert faults(*entries, entry("2020-11-13", **bare)) == [
        ("missing_source", "entries.0.start_evidence")
    ]


def test_a_limit_on_households_alone_is_in_force():
    entries = [
        entry(None, "2020-10-13", 6, end_evidence=Evidence()),
        entry("2020-10-14", "2020-10-15", 0, households=2),
        entry("2020-10-16", value=6),
    ]
    assert faults(*entries, npi="public_indoor") == []
