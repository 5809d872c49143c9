import pytest
from hypothesis import given
from hypothesis import strategies as st

from curation.reading.numbers import AmbiguousNumber, DecimalMark, read_number, readings, written
from curation.reading.text import Unreadable
from tests.importing import counts, entries


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("2.00", 2), ("0,5", 0.5), ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("0.123", 0.123)],
        *[("1\u202f234", 1234), ("1'234'567", 1234567), ("1.234.567", 1234567), (".5", 0.5)],
        *[
            ("12,34,567", 1234567),
            ("−29726", -29726),
            ("1.250E+03", 1250),
            ("１２", 12),
            ("14.7%", 0.147),
        ],
    ],
)
def test_a_number_that_can_be_read_one_way_needs_no_mark(text, value):
    assert read_number(text) == value


@pytest.mark.parametrize("text", ["", "ten", "<5", "1,2,3", "12 34", "inf", "1e999", "5-10", "1_0"])
def test_what_is_not_one_finite_number_is_refused(text):
    with pytest.raises(Unreadable):
        read_number(text)


def test_three_digits_after_one_mark_need_to_know_the_mark():
    with pytest.raises(AmbiguousNumber):
        read_number("1.234")
    assert read_number("1.234", DecimalMark.COMMA) == 1234


def test_another_number_in_the_file_settles_the_mark():
    text = "region;date;cases\nA;2020-09-01;1,234\nA;2020-09-02;{}\n"
    assert counts(text.format("2,5")).values() == [1.234, 2.5]
    assert counts(text.format("1,000,000")).values() == [1234, 1_000_000]


def test_a_count_that_could_be_either_asks_for_the_mark():
    text = "region,date,cases\nA,2020-09-01,1.234\nA,2020-09-02,7\n"
    assert "--decimal" in counts(text).problem
    assert counts(text, decimal="comma").values() == [1234, 7]


def test_a_limit_is_whole_and_a_level_is_small():
    text = (
        'region,npi,start,end,value\nA,public_indoor,2020-09-01,,"1,000"\nA,masks,2020-09-01,,2.000'
    )
    planned = entries(text)
    assert planned.periods(npi="public_indoor") == [("2020-09-01", None, 1000)]
    assert planned.periods(npi="masks") == [("2020-09-01", None, 2)]
    assert "“1,000” was read as 1000" in planned.warnings


def test_a_number_with_the_other_mark_is_refused():
    text = "region;date;cases\nA;2020-09-01;1,5\nA;2020-09-02;2,5\nA;2020-09-03;3.5\n"
    assert "row 4, column C" in counts(text).problem


@given(st.floats(-1e15, 1e15))
def test_a_written_number_reads_back_exactly(value):
    assert read_number(written(value), DecimalMark.POINT) == value


@given(st.text() | st.text("0123456789.,'e+-% ", max_size=12))
def test_any_text_has_at_most_one_reading_for_each_mark(text):
    assert all(isinstance(value, float) for value in readings(text).values())
