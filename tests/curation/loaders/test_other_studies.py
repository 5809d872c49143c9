import io
from datetime import date

import pandas as pd
import pytest

from curation.actions.loading import load_snapshot
from curation.actions.studies import create_study
from curation.loaders.catalogue import read_published
from curation.periods import daily_states
from curation.reading.files import files_at
from curation.releases import tables
from tests.importing import entries, run_import


@pytest.fixture(scope="module")
def data(reference_data):
    return reference_data / "data"


@pytest.fixture(scope="module")
def brauner(data):
    return read_published("brauner", data).snapshot()


def as_frame(snapshot, table):
    text = io.BytesIO(tables.as_csv(tables.TABLES[table](snapshot)))
    return pd.read_csv(text, index_col=["region", "date"], keep_default_na=False, na_values=[""])


def brauners_days(data):
    frame = pd.read_csv(data / "brauner" / "data_final_nov.csv")
    return (
        frame.assign(Date=frame["Date"].str[:10]).set_index(["Country Code", "Date"]).sort_index()
    )


@pytest.mark.parametrize(("end_exclusive", "wrong_cells"), [(None, 0), (False, 86)])
def test_brauners_sheet_rebuilds_the_eight_indicators_by_its_own_end_convention(
    data, brauner, end_exclusive, wrong_cells
):
    (sheet,) = files_at([data / "brauner" / "data_machine_readable.csv"])
    study = {"codebook": "brauner", "window": brauner.window, "study": brauner.regions}
    timelines = entries(sheet, end_exclusive=end_exclusive, **study).accepted.timelines
    published, definitions = brauners_days(data), brauner.codebook.by_code
    differing = [
        published.loc[region, definitions[npi].aliases[0]]
        != [state.value for state in daily_states(timeline.entries, brauner.window)]
        for (region, npi), timeline in timelines.items()
    ]
    assert (len(differing), sum(days.sum() for days in differing)) == (328, wrong_cells)


def test_brauners_study_has_all_15_indicators_the_totals_and_the_sources(data, brauner):
    published = brauners_days(data)
    headings = [definition.aliases[0] for definition in brauner.codebook.definitions]
    assert (as_frame(brauner, "daily").to_numpy() == published[headings].to_numpy()).all()
    counts = as_frame(brauner, "counts")
    totals = counts[["cases", "deaths"]].groupby("region").cumsum()
    assert (totals.to_numpy() == published[["Confirmed", "Deaths"]].to_numpy()).all()
    assert counts.loc[("ES", "2020-04-24"), "cases"] == -10_034
    assert counts.loc["DE", "ascertainment"].dropna().between(0, 1).sum() > 60
    assert brauner.timeline("AD", "schools").entries[0].start_evidence.citations[0].url


@pytest.mark.slow
def test_brauners_two_daily_files_conflict_on_42_days_in_8_timelines(db, data, brauner):
    actor = create_study(creator=None, codebook=brauner.codebook, **brauner.study.model_dump())
    for kind, name in (("first", "double_entry_final.csv"), ("second", "data_final_nov.csv")):
        files = files_at([data / "brauner" / name])
        run_import(actor, "entries", *files, round=kind, unknown_regions="create")
    eight = list(brauner.codebook.by_code)[:8]
    conflicts = actor.conflicts().filter(timeline__definition__code__in=eight)
    assert sum(conflict.days for conflict in conflicts) == 42
    assert sorted(c.region.code for c in {c.timeline for c in conflicts}) == ["DE"] * 2 + ["GB"] * 6


@pytest.mark.parametrize(
    ("name", "file", "regions"),
    [
        ("banholzer", "data_preprocessed.csv", 20),
        ("banholzer_regions", "data_rc_separate_regions.csv", 21),
    ],
)
def test_banholzers_shares_and_totals_are_the_published_ones(data, name, file, regions):
    snapshot = read_published(name, data).snapshot()
    published = pd.read_csv(data / "banholzer" / file, index_col=["country", "date"])
    daily = as_frame(snapshot, "daily")
    assert len(snapshot.regions) == regions
    assert daily.loc[published.index].to_numpy() == pytest.approx(
        published[daily.columns].to_numpy()
    )
    assert (daily.drop(published.index) == 0).all(axis=None)
    totals = as_frame(snapshot, "counts").groupby("region").cumsum().loc[published.index]
    given = published["cases"].dropna()
    assert (totals.loc[given.index, "cases"] == given).all()
    assert snapshot.timeline("Austria", "schools").entries[0].start_evidence.citations[0].url


@pytest.mark.slow
def test_ges_study_has_the_trackers_levels_and_totals_with_its_covariates(data):
    snapshot = read_published("ge", data).snapshot()

    def published(name):
        wide = pd.read_csv(data / "ge" / f"{name}.csv", index_col="country_code")
        return wide.loc[:, "01Jan2020":"25Mar2021"].sort_index().fillna(-1).to_numpy()

    daily, counts = as_frame(snapshot, "daily"), as_frame(snapshot, "counts")
    for definition in snapshot.codebook.definitions:
        levels = daily[definition.code].unstack().fillna(-1).to_numpy()
        assert (levels == published(definition.aliases[0])).all()
    for series in ("cases", "deaths"):
        totals = counts[series].unstack().cumsum(axis=1).fillna(-1).to_numpy()
        assert (totals == published(f"confirmed_{series}")).all()
    aruba = snapshot.regions_by_code["ABW"]
    assert aruba.population == 106_441
    assert aruba.covariates == {
        "continent": "Americas",
        "health_index": 63,
        "population_density": 2040,
        "share_over_65": 0.147,
    }
    assert counts.loc[("AFG", "2020-02-29"), "temperature"] == pytest.approx(2.880046)
    assert snapshot.counts["AFG"]["first_doses"].start == date(2021, 2, 22)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["brauner", "banholzer"])
def test_a_loaded_study_is_released_as_it_was_read(db, data, name):
    snapshot = read_published(name, data).snapshot()
    assert load_snapshot(snapshot=snapshot, reason="Loaded.").content_hash == snapshot.pack()[1]
