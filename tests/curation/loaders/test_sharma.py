import io
import shutil
from datetime import date

import pandas as pd
import pytest
from django.core.management import CommandError, call_command

from curation.loaders.catalogue import read_published
from curation.models import Change, Release, Study
from curation.reading.evidence import addresses_in
from curation.reading.files import files_at
from curation.releases import tables
from tests.importing import counts, entries

MERGED = "all_merged_data_2021-01-22.csv"
LIMITS = ["public_outdoor", "public_indoor", "private_outdoor", "private_indoor"]
# The merged file's NPI columns, in its order.
MERGED_NPIS = [
    *LIMITS,
    *(f"{code}_households" for code in LIMITS),
    *("masks", "night_clubs", "gastronomy", "leisure", "retail", "all_businesses", "curfew"),
    *("primary_schools", "secondary_schools", "universities"),
]


@pytest.fixture(scope="module")
def folder(reference_data):
    return reference_data / "data" / "sharma"


@pytest.fixture(scope="module")
def loading(folder):
    return read_published("sharma", folder.parent)


@pytest.fixture(scope="module")
def snapshot(loading):
    return loading.snapshot()


@pytest.fixture(scope="module")
def timelines(snapshot):
    return {
        (r, npi): data for r, named in snapshot.timelines.items() for npi, data in named.items()
    }


@pytest.fixture(scope="module")
def merged(folder):
    frame = pd.read_csv(folder / MERGED)
    frame["Area"] = frame["Area"].str.strip().str.replace("\u00ad", "")
    frame["Date"] = pd.to_datetime(frame["Date"], format="%d/%m/%Y").dt.strftime("%Y-%m-%d")
    return frame.set_index(["Area", "Date"]).sort_index()


def as_frame(snapshot, table):
    text = tables.as_csv(tables.TABLES[table](snapshot))
    return pd.read_csv(io.BytesIO(text), index_col=["region", "date"]).sort_index()


def into(snapshot):
    return {"window": snapshot.window, "study": snapshot.regions}


def test_the_sheets_give_4641_entries_and_the_areas_without_a_university_16_more(timelines):
    found = [entry for data in timelines.values() for entry in data.entries]
    written = [entry for entry in found if "has no university" not in entry.description]
    assert (len(timelines), len(written), len(found)) == (1596, 4641, 4657)
    citations = [entry.start_evidence.citations for entry in written]
    assert sum(not any(c.url or c.title for c in cited) for cited in citations) == 7
    assert sum(not any(c.quote for c in cited) for cited in citations) == 346


def test_the_daily_table_equals_the_merged_file_after_the_household_rule(snapshot, merged):
    daily = as_frame(snapshot, "daily")
    for code in LIMITS:
        people, households = daily[code], daily[f"{code}_households"]
        is_looser = (people > 0) & ((households == 0) | (households > people))
        daily[f"{code}_households"] = households.mask(is_looser, people)
    assert list(daily.index) == list(merged.index)
    assert (daily[MERGED_NPIS].to_numpy() == merged.iloc[:, 3:].to_numpy()).sum() == 359_100


def test_counts_countries_and_variant_shares_are_the_published_ones(folder, snapshot, merged):
    table = as_frame(snapshot, "counts")
    assert (table[["cases", "deaths"]].to_numpy() == merged.iloc[:, 1:3].to_numpy()).all()
    parents = {region.code: region.parent for region in snapshot.tracked_regions}
    assert parents == merged.groupby("Area")["Country"].first().to_dict()
    assert table["variant_share"].count() == len(
        pd.read_csv(folder / "nuts3_new_variant_fraction.csv")
    )
    assert table.loc[("Buckinghamshire CC", "2020-11-21"), "variant_share"] == pytest.approx(
        0.1057851
    )


def test_the_two_overlaps_and_68_blank_timelines_are_reported_and_remembered(loading, timelines):
    first, second, blank = map(str, loading.report.warnings)
    assert first.startswith("austria.csv, row 31 and row 32")
    assert second.startswith("austria.csv, row 63 and row 64")
    assert blank.startswith("68 timelines are blank")
    comments = [data.evidence.comment for data in timelines.values()]
    assert sum("listed later and wins" in comment for comment in comments) == 2
    assert sum("leaves this timeline blank" in comment for comment in comments) == 68


def test_every_source_quote_and_description_in_the_sheets_is_kept(folder, timelines):
    kept = {entry.description for data in timelines.values() for entry in data.entries}
    for evidence in (part for data in timelines.values() for part in data.all_evidence()):
        kept |= {
            evidence.comment,
            *(t for c in evidence.citations for t in (c.url, c.title, c.quote)),
        }
    everything = "\n".join(kept)
    for country in (
        "austria",
        "czech",
        "england",
        "germany",
        "italy",
        "netherlands",
        "switzerland",
    ):
        sheet = pd.read_csv(folder / "npi_data" / f"{country}.csv", header=2, dtype=str)
        prose = sheet.filter(regex="^(Quotes|Description|What is)").stack().dropna().str.strip()
        sources = sheet.filter(regex="^Sources").stack().dropna().str.strip()
        wanted = {*prose, *(a for cell in set(sources) for a in addresses_in(cell) or [cell])}
        assert [text for text in wanted - kept if text not in everything] == []


@pytest.mark.parametrize("country", ["Austria", "England"])
def test_a_workbook_gives_the_same_timelines_as_its_csv(folder, snapshot, country):
    names = f"{country}.xlsx", f"{country.lower()}.csv"
    from_workbook, from_csv = (
        entries(file, on_overlap="later", **into(snapshot)).accepted.timelines
        for file in files_at([folder / "npi_data" / name for name in names])
    )
    assert from_workbook == from_csv


def test_the_merged_file_is_read_day_first_throughout(folder, snapshot):
    planned = counts(*files_at([folder / MERGED]), **into(snapshot))
    assert planned.report.files[0].dates == "dmy"
    assert {(s.start, len(s.values)) for s in planned.accepted.counts.values()} == {
        (date(2020, 8, 1), 175)
    }


@pytest.mark.slow
def test_the_whole_study_survives_export_and_import(snapshot, timelines):
    text = tables.as_csv(tables.entries_table(snapshot))
    assert entries(text, **into(snapshot)).accepted.timelines == timelines


@pytest.mark.slow
def test_the_command_stores_and_releases_the_study(db, folder, snapshot):
    warnings = io.StringIO()
    call_command("load_study", "sharma", folder, stdout=io.StringIO(), stderr=warnings)
    release = Release.objects.get(study__slug="sharma", number=1)
    assert release.content_hash == snapshot.pack()[1]
    assert "68 timelines are blank" in warnings.getvalue()
    with pytest.raises(CommandError, match="already a study"):
        call_command("load_study", "sharma", folder)


@pytest.mark.parametrize(
    ("name", "spoil", "reason"),
    [
        ("npi_data/italy.csv", None, "There is no italy.csv anywhere under"),
        (MERGED, lambda data: b"<html>Not found</html>", "This is a web page"),
        (MERGED, lambda data: data[: data.index(b"\n", 30_000)], "It has no row for"),
        ("npi_data/austria.csv", lambda data: data.replace(b",Wien,", b",Wein,"), "do not both"),
    ],
)
def test_a_missing_or_wrong_file_gives_one_line_and_changes_nothing(
    db, folder, tmp_path, name, spoil, reason
):
    path = shutil.copytree(folder, tmp_path / "copy", copy_function=shutil.copyfile) / name
    path.parent.chmod(0o700)
    path.write_bytes(spoil(path.read_bytes())) if spoil else path.unlink()
    with pytest.raises(CommandError, match=reason) as refusal:
        call_command("load_study", "sharma", tmp_path)
    assert "\n" not in str(refusal.value)
    assert not Study.objects.exists()
    assert not Change.objects.exists()


def test_an_unknown_study_or_folder_is_named(db, tmp_path):
    with pytest.raises(CommandError, match="no published study “flaxman”"):
        call_command("load_study", "flaxman", tmp_path)
    with pytest.raises(CommandError, match="There is no folder"):
        call_command("load_study", "sharma", tmp_path / "absent")
