from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from curation.codebook import DefinitionData, preset_codebook
from curation.content import Citation, EntryData, Evidence, TimelineData
from curation.periods import State, Window
from curation.workbench.draft_reading import read_draft
from curation.workbench.drafts import Draft
from tests.fixtures.workbench import typed
from tests.helpers import entry, timeline_data

WINDOW = Window(date(2020, 9, 1), date(2020, 11, 30))
NPIS = preset_codebook("sharma").by_code | {
    "share": DefinitionData(code="share", name="Share", kind="share")
}


def read(*entries, npi="curfew", stored=None):
    return read_draft(Draft(entries=entries), NPIS[npi], WINDOW, stored)


def note_on(reading, where):
    (note,) = [note for note in reading.notes if note.where == where]
    return note


@pytest.mark.parametrize("text", ["14 sep", "Sept 14th", "2020-09-14", "14/9/20", "9/14/2020"])
def test_a_date_is_echoed_in_words(text):
    reading = read(typed(text))
    assert reading.data.entries[0].start == date(2020, 9, 14)
    assert note_on(reading, "entries.0.start").message == "Monday 14 September 2020"


@pytest.mark.parametrize(
    ("text", "options"),
    [("9/10/2020", ("9 October 2020", "10 September 2020")), ("5/10", ("5 October 2020",))],
)
def test_an_ambiguous_date_is_asked_about_even_if_one_reading_is_outside_the_window(text, options):
    reading = read(typed(text))
    assert not reading.data.entries
    assert note_on(reading, "entries.0.start")[1::2] == ("error", options)


def test_a_blank_end_is_not_taken_for_still_in_force():
    assert [problem.where for problem in read(typed(end=" ")).problems] == ["entries.0.end"]


def test_the_ticks_stand_in_for_whatever_dates_were_typed():
    (read_entry,) = read(typed("?", "?", before_window=True, still_in_force=True)).data.entries
    assert (read_entry.start, read_entry.end) == (None, None)


def test_a_change_of_value_ends_the_entry_the_day_before_on_the_same_evidence():
    first, second = read(
        typed(value="10", until_next=True, end_evidence={}),
        typed("12 Oct", value="6"),
        npi="public_indoor",
    ).data.entries
    assert (first.end, first.end_evidence) == (date(2020, 10, 11), second.start_evidence)


@pytest.mark.parametrize(
    ("npi", "fields", "state"),
    [
        ("public_indoor", {"value": "1,000"}, State(1000)),
        ("public_indoor", {"value": "", "households": "2"}, State(0, 2)),
        ("public_indoor", {"value": "Unknown"}, State(None)),
        ("share", {"value": "12,5 %"}, State(0.125)),
    ],
)
def test_values_are_read_as_people_write_them(npi, fields, state):
    assert read(typed(**fields), npi=npi).data.entries[0].state == state


@pytest.mark.parametrize(
    ("npi", "value"),
    [("public_indoor", ""), ("public_indoor", "1.000"), ("share", "101"), ("masks", "5")],
)
def test_a_value_that_is_missing_or_impossible_is_a_problem_of_its_field(npi, value):
    assert [p.where for p in read(typed(value=value), npi=npi).problems] == ["entries.0.value"]


def test_a_problem_names_its_row_though_rows_above_are_blank_or_unreadable():
    reading = read({"value": "1"}, typed("soon"), typed("28 Oct", "12 Oct"))
    assert [problem.where for problem in reading.problems] == ["entries.1.start", "entries.2.end"]


@pytest.mark.parametrize("field", ["url", "archived_url"])
@pytest.mark.parametrize("address", ["javascript:alert(1)", "ftp://gov.example", "gov.example"])
def test_addresses_are_http_or_https_unless_already_stored(field, address):
    draft = typed(start_evidence={"citations": [{}, {field: address}]})
    assert [p.where for p in read(draft).problems] == [
        f"entries.0.start_evidence.citations.1.{field}"
    ]
    stored = TimelineData(evidence=Evidence(citations=[Citation(url=address)]))
    assert not read(draft, stored=stored).problems


@given(
    npi_and_state=st.one_of(
        st.tuples(st.just("share"), st.none() | st.floats(0, 1), st.none()),
        st.tuples(st.just("public_indoor"), st.integers(0, 10**9), st.none() | st.integers(1, 50)),
        st.tuples(st.just("masks"), st.integers(0, 4), st.none()),
    ),
    start=st.sampled_from([None, "2019-03-04", "2020-10-05"]),
    end=st.sampled_from([None, "2020-10-05", "2021-01-02"]),
)
def test_opening_stored_entries_in_the_editor_changes_nothing(npi_and_state, start, end):
    npi, value, households = npi_and_state
    data = timeline_data(entry(start, end, value, households=households))
    assert read_draft(Draft.of(data, NPIS[npi]), NPIS[npi], WINDOW).data == data


TEXT = st.text(max_size=12) | st.text("0123456789/-. oct%,", max_size=12)


@given(st.sampled_from(list(NPIS)), TEXT, TEXT, TEXT, TEXT)
def test_any_typing_gives_an_entry_or_a_problem(npi, start, end, value, households):
    reading = read(typed(start, end, value, households=households), npi=npi)
    assert reading.problems or isinstance(reading.data.entries[0], EntryData)
