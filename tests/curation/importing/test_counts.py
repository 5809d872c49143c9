import pytest

from curation.snapshot import RegionData
from tests.importing import as_file, counts

HEADER = "region,date,cases\n"
GAP = HEADER + "A,2020-09-05,30\nA,2020-09-01,10\nA,2020-09-02,12\nA,2020-09-06,31\n"
JHU = (
    "Province/State,Country/Region,Lat,Long,9/12/20,9/13/20,9/14/20\n"
    ",Georgia,0,0,1,2,4\nGeorgia,US,0,0,10,20,40\nOhio,US,0,0,5,5,6\n"
    ",Denmark,0,0,7,8,9\nGreenland,Denmark,0,0,0,1,1\n"
)


def countries(*names):
    return [RegionData(code=name, name=name) for name in names]


def test_a_gap_is_unknown_and_not_closed_up():
    assert counts(GAP).values() == [10, 12, None, None, 30, 31]


def test_the_jump_of_a_running_total_across_a_gap_is_booked_on_no_day():
    planned = counts(GAP, cumulative=True)
    assert planned.values() == [2, None, None, None, 1]
    assert "the counts of those days are unknown" in planned.warnings


def test_one_file_of_totals_can_continue_another():
    files = [f"region,date,total_cases\nA,2020-09-0{day},{day**2}\n" for day in (1, 2, 3)]
    assert counts(*files).values() == [3, 5]


def test_a_clash_between_files_names_the_two_that_differ():
    files = [
        as_file(f"{HEADER}A,2020-09-0{day},{count}\n", f"{name}.csv")
        for name, day, count in (("a", 1, 5), ("b", 2, 6), ("c", 2, 7))
    ]
    problem = counts(*files).problem
    assert problem.startswith("c.csv")
    assert "at b.csv" in problem


def test_negative_counts_and_backlogs_are_kept_as_given():
    given = [100, 120, -29726, 110, 90000]
    text = "".join(f"A,2020-09-0{day},{count}\n" for day, count in enumerate(given, 1))
    assert counts(HEADER + text).values() == given


def test_other_columns_of_numbers_are_series_and_are_not_differenced():
    text = "region,date,cases,Variant Share,note\nA,2020-09-01,1,10%,a\nA,2020-09-02,3,0.2,b\n"
    planned = counts(text, cumulative=True)
    assert (planned.values(), planned.values(series="variant_share")) == ([2], [0.1, 0.2])
    assert "“note”" in planned.warnings


def test_a_heading_tells_daily_values_from_totals():
    text = "date,area,new_cases,total_deaths\n2020-09-01,A,5,1\n2020-09-02,A,4,3\n"
    for planned in (counts(text), counts(text, cumulative=True)):
        assert (planned.values(), planned.values(series="deaths")) == ([5, 4], [2])


@pytest.mark.parametrize(
    ("step", "cumulative", "doubt"), [(1, None, "--cumulative"), (-1, True, "--daily")]
)
def test_counts_that_look_like_the_other_kind_draw_a_warning(step, cumulative, doubt):
    text = "".join(f"A,2020-09-{day:02},{100 + step * day}\n" for day in range(1, 15))
    assert doubt in counts(HEADER + text, cumulative=cumulative).warnings


def test_an_agencys_file_is_read_through_a_mapping():
    text = "Tag;Land;Fälle\n13.09.2020;Aland;1.234\n14.09.2020;Aland;987\n14.09.2020;Zembla;1\n"
    assert "--map region=COLUMN" in counts(text).problem
    columns = {"region": "Land", "date": "Tag", "cases": "Fälle"}
    assert counts(text, columns=columns).values() == [1234, 987]
    assert "no column “Tote”" in counts(text, columns=columns | {"deaths": "Tote"}).problem


def test_two_rows_for_one_day_are_refused_unless_they_are_to_be_added():
    text = HEADER + "A,2020-09-01,1\nA,2020-09-01,2\nA,2020-09-02,4\nA,2020-09-02,4\n"
    assert "row 3" in counts(text).problem
    assert counts(text, sum_into_parent=True).values() == [3, 8]


def test_a_sum_is_unknown_where_a_district_is():
    text = (
        "district,state,date,cases\nNorth,A,2020-09-01,1\nSouth,A,2020-09-01,2\n"
        "North,A,2020-09-02,3\nNorth,A,2020-09-03,5\nSouth,A,2020-09-03,6\n"
    )
    for columns in ({"region": "district", "parent": "state"}, {"region": "state"}):
        assert counts(text, columns=columns, sum_into_parent=True).values() == [3, None, 11]


def test_the_studys_own_districts_add_up_only_when_all_are_there():
    text = HEADER + "A,2020-09-01,1\nB,2020-09-01,2\n"
    assert "for want of C" in counts(text, sum_into_parent=True).warnings
    assert counts(text + "C,2020-09-01,4\n", sum_into_parent=True).values("X") == [7]


def test_jhus_provinces_make_up_a_country_that_has_no_row_of_its_own():
    file = as_file(JHU, "time_series_covid19_deaths_global.csv")
    planned = counts(file, study=countries("US", "Denmark", "Georgia"))
    found = {region: planned.values(region, "deaths") for region in ("US", "Denmark", "Georgia")}
    assert found == {"US": [10, 21], "Denmark": [1, 1], "Georgia": [1, 2]}


def test_a_province_is_not_taken_for_the_country_of_the_same_name():
    assert counts(JHU, study=countries("Georgia")).values("Georgia") == [1, 2]


def test_owids_new_cases_are_preferred_and_first_doses_stay_a_total():
    planned = counts(
        "iso_code,location,date,total_cases,new_cases,new_cases_smoothed,people_vaccinated\n"
        "ALA,Aland,2020-09-01,50,5,4.286,10\nALA,Aland,2020-09-02,57,7,5.0,30\n"
        "OWID_WRL,World,2020-09-01,900,90,80.0,\n"
    )
    assert (planned.values(), planned.values(series="first_doses")) == ([5, 7], [10, 30])
    assert len(planned.plan.counts) == 2


def test_a_table_may_have_a_column_for_each_day_or_for_each_region():
    by_day = counts("region,2020-09-01,2020-09-02\nA,1,2\nB,3,\n", series="deaths")
    by_region = counts("date,Aland,B\n2020-09-01,1,3\n2020-09-02,2,\n", series="deaths")
    assert by_day.accepted.counts == by_region.accepted.counts
    assert by_day.values(series="deaths") == [1, 2]


def test_a_mistyped_date_among_the_headings_is_not_dropped():
    assert "row 1, column C" in counts("region,2020-09-01,2020-09-31\nA,1,2\n").problem


def test_values_outside_the_window_are_left_out_and_counted():
    assert "1 value dated outside" in counts(HEADER + "A,2020-09-01,1\nA,2002-09-02,2\n").warnings
    assert "No daily value falls in the window" in counts(HEADER + "A,2002-09-02,2\n").problem


def test_counts_that_are_not_whole_draw_a_warning():
    text = HEADER + 'A,2020-09-01,"1,234"\nA,2020-09-02,"12,34"\n'
    assert "not whole numbers, such as 1.234" in counts(text).warnings


def test_a_long_table_with_unknown_headings_asks_for_a_mapping():
    assert "--map region=" in counts("date,kt,n\n2020-09-01,A,1\n2020-09-01,B,2\n").problem
