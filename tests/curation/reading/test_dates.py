from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from curation.periods import Window
from curation.reading.conventions import date_order
from curation.reading.dates import AmbiguousDate, DateOrder, read_date, read_end, read_start
from curation.reading.text import Unreadable

WINDOW = Window(date(2020, 8, 1), date(2021, 1, 22))


@pytest.mark.parametrize(
    "text",
    [
        *("2020-09-14", "2020/9/14", "2020.09.14", "20200914", "2020-09-14T18:00:00"),
        *("2020-09-14 00:00:00+00:00", "14/09/2020", "14.9.20", "9/14/20", "9/14/2020 6:00 PM"),
        *(
            "14 September 2020",
            "14th of Sept. 2020",
            "September 14, 2020",
            "14-Sep-20",
            "14Sep2020",
        ),
        *("Monday, 14 September 2020", "14. September 2020", "14 de septiembre de 2020", "44088"),
        *("14 Sep", " 14\u00a0Sep\u200b 2020 ", "2020年9月14日", "2020‑09‑14", "2020-Sep-14"),
    ],
)
def test_every_usual_spelling_gives_the_same_day(text):
    assert read_date(text, WINDOW) == date(2020, 9, 14)


@pytest.mark.parametrize(
    "text",
    [
        *(
            "",
            "soon",
            "September 2020",
            "2020-09",
            "2020",
            "31/09/2020",
            "2020-02-30",
            "14/14/2020",
        ),
        *("14-15 September 2020", "14 Sep 2020?", "14 Sep 202", "0020-09-14", "14 March", "12"),
        *("before 14 September 2020", "14 Sep 2020 or 15 Sep 2020", "3 jui 2020"),
    ],
)
def test_anything_less_than_one_day_is_refused(text):
    with pytest.raises(Unreadable):
        read_date(text, WINDOW)


def test_numbers_alone_need_an_order_unless_it_makes_no_difference():
    with pytest.raises(AmbiguousDate):
        read_date("1/2/20", WINDOW)
    assert read_date("1/2/20", WINDOW, DateOrder.DMY) == date(2020, 2, 1)
    assert read_date("1/2/20", WINDOW, DateOrder.MDY) == date(2020, 1, 2)
    assert read_date("2/2/20", WINDOW) == date(2020, 2, 2)


@pytest.mark.parametrize("order", DateOrder)
def test_an_iso_date_is_never_reordered(order):
    assert read_date("2020-03-04", WINDOW, order) == date(2020, 3, 4)


def test_a_date_against_the_stated_order_is_refused_and_not_swapped():
    with pytest.raises(Unreadable, match="month first"):
        read_date("13/2/20", WINDOW, DateOrder.MDY)


def test_a_missing_year_comes_from_the_window_only_if_one_fits():
    assert read_date("9 January", WINDOW) == date(2021, 1, 9)
    with pytest.raises(Unreadable, match="needs a year"):
        read_date("9 January", Window(date(2020, 1, 1), date(2021, 12, 31)))


@pytest.mark.parametrize(
    "text", ["Before 1st of August ", "before 1/8/2020", "Before August 1", ""]
)
def test_a_start_can_be_before_the_window(text):
    assert read_start(text, WINDOW, DateOrder.DMY) is None


def test_before_a_day_inside_the_window_claims_no_earlier_day():
    assert read_start("before 1 October", WINDOW) == date(2020, 10, 1)


@pytest.mark.parametrize("text", ["", "no", "Na", "N/A", "ongoing", "After 9 January 2021"])
def test_an_end_can_be_still_in_force(text):
    assert read_end(text, WINDOW) is None


@pytest.mark.parametrize("text", ["unknown", "?", "after the holidays"])
def test_an_end_that_nobody_knows_is_not_still_in_force(text):
    with pytest.raises(Unreadable):
        read_end(text, WINDOW)


def test_one_telling_date_settles_the_order_of_all():
    assert date_order(["1/2/20", "2020-03-13"], WINDOW) is None
    assert date_order(["1/2/20", "13/2/20"], WINDOW) == DateOrder.DMY
    assert date_order(["1/2/20", "2/13/20"], WINDOW) == DateOrder.MDY
    with pytest.raises(Unreadable, match="two orders"):
        date_order(["13/2/20", "2/13/20"], WINDOW)


def test_a_two_digit_year_in_front_is_not_taken_for_a_day():
    with pytest.raises(Unreadable, match="--dates ymd"):
        date_order(["20-09-01", "20-09-14"], WINDOW)


FORMATS = {
    DateOrder.DMY: ["%d/%m/%Y", "%d.%m.%y", "%d %B %Y", "%d%b%Y", "%A %d %b %y", "%Y%m%d"],
    DateOrder.MDY: ["%m/%d/%Y", "%m-%d-%y", "%B %d, %Y", "%Y-%m-%dT%H:%M:%SZ"],
    DateOrder.YMD: ["%y/%m/%d"],
}


@given(st.dates(date(1970, 1, 1), date(2068, 12, 31)))
def test_a_written_date_reads_back(day):
    for order, formats in FORMATS.items():
        assert {read_date(day.strftime(form), WINDOW, order) for form in formats} == {day}


PIECES = [*"0123456789/-.,: T²٣", "2020", "29", "Feb", "before ", "after ", "th", "Mon", "00:00"]


@given(
    st.text() | st.lists(st.sampled_from(PIECES), max_size=9).map("".join),
    st.sampled_from([None, *DateOrder]),
)
def test_any_text_gives_a_date_or_a_reason(text, order):
    for read in (read_date, read_start, read_end):
        try:
            found = read(text, WINDOW, order)
        except Unreadable as fault:
            found = str(fault)
        assert found is None or isinstance(found, date) or found.endswith(".")


@pytest.mark.parametrize(
    ("text", "fault"),
    [("30 Feb", "no such day"), ("31/9", "no such day"), ("29 Feb", "needs a year")],
)
def test_a_year_is_asked_for_only_if_it_could_help(text, fault):
    with pytest.raises(Unreadable, match=fault):
        read_date(text, Window(date(2021, 1, 1), date(2021, 12, 31)))
