"""Files from trackers and agencies, against totals that pandas works out on its own."""

from datetime import date

import pandas as pd
import pytest

from curation.periods import Window, daily_states
from curation.reading.files import files_at
from tests.importing import counts, entries, regions

pytestmark = pytest.mark.slow

WINDOW = Window(date(2020, 1, 1), date(2022, 12, 31))
AFRESH = {"window": WINDOW, "study": [], "unknown_regions": "create"}


@pytest.fixture
def folder(reference_data):
    return reference_data / "data" / "other"


def totals(planned, series):
    return {
        region: sum(filter(None, found.values))
        for (region, name), found in planned.accepted.counts.items()
        if name == series
    }


def known_rises(frame, region, column):
    """The sum of each region's rises between consecutive days that both have a total."""
    days = frame.assign(day=pd.to_datetime(frame["date"].str[:10]))
    wide = days.pivot(index="day", columns=region, values=column).asfreq("D")
    return wide.diff().sum()[wide.diff().notna().any() | (wide == 0).any()].to_dict()


def test_italys_file_has_daily_cases_beside_cumulative_deaths(folder):
    path = folder / "it_cases_deaths.csv"
    planned, frame = counts(*files_at([path]), **AFRESH), pd.read_csv(path)
    assert totals(planned, "cases") == frame.groupby("area")["new_cases"].sum().to_dict()
    assert totals(planned, "deaths") == known_rises(frame, "area", "total_deaths")


def test_switzerlands_file_has_totals_with_gaps_and_short_rows(folder):
    path = folder / "ch_cases_deaths.csv"
    canton = "abbreviation_canton_and_fl"
    columns = {
        "region": canton,
        "date": "date",
        "cases": "ncumul_conf",
        "deaths": "ncumul_deceased",
    }
    planned = counts(*files_at([path]), columns=columns, cumulative=True, **AFRESH)
    for series in ("cases", "deaths"):
        assert totals(planned, series) == known_rises(pd.read_csv(path), canton, columns[series])


def test_jhus_series_loses_no_case_after_its_first_day(folder):
    path = folder / "time_series_covid19_confirmed_global.csv"
    found, frame = totals(counts(*files_at([path]), **AFRESH), "cases"), pd.read_csv(path)
    rises = frame.iloc[:, -1] - frame["1/22/20"]
    assert sum(found.values()) == rises.sum()
    for country in ("Australia", "Canada", "China", "Germany"):
        assert found[country] == rises[frame["Country/Region"] == country].sum()
    assert (
        found["France"]
        == rises[frame["Province/State"].isna() & (frame.iloc[:, 1] == "France")].item()
    )


def test_jhus_look_up_table_gives_every_region_with_its_population(folder):
    path = folder / "UID_ISO_FIPS_LookUp_Table.csv"
    made, frame = regions(*files_at([path]), **AFRESH).accepted.regions, pd.read_csv(path)
    assert sum(region.tracked for region in made.values()) == len(frame)
    assert sum(region.population or 0 for region in made.values()) == frame["Population"].sum()
    assert made["Namibia"].aliases == ("NAM", "NA")
    assert made["Taos, New Mexico, US"].parent == "New Mexico, US"


def test_oxcgrts_long_file_gives_its_levels_notes_and_counts(folder):
    path = folder / "OxCGRT_fullwithnotes_GBR_v1.csv"
    frame = pd.read_csv(path, dtype={"Date": str}, low_memory=False).copy()
    frame = frame.assign(code=frame["RegionCode"].fillna("GBR"), date=frame["Date"])
    planned = entries(*files_at([path]), codebook="oxcgrt", **AFRESH)
    assert planned.accepted.regions["UK_ENG"].parent == "GBR"
    assert len(planned.plan.timelines) == 5 * 9
    for (region, npi), timeline in planned.plan.timelines.items():
        rows = frame[frame["code"] == region]
        levels = rows.filter(regex=f"^{npi.upper()}(M|EV)_(?!Flag)").squeeze()
        assert [state.value for state in daily_states(timeline.entries, WINDOW)] == list(levels)
        quotes = {c.quote for part in timeline.all_evidence() for c in part.citations} - {""}
        assert quotes == set(rows[f"{npi.upper()}_Notes"].dropna().astype(str).str.strip()) - {""}
    cases = totals(counts(*files_at([path]), **AFRESH), "cases")
    assert cases == known_rises(frame, "code", "ConfirmedCases")
