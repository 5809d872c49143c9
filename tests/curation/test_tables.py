import csv
import io
from datetime import date

from hypothesis import given
from hypothesis import strategies as st

from curation.codebook import preset_codebook
from curation.content import Citation, Decision, EntryData, Evidence, Origin, TimelineData
from curation.periods import DAY
from curation.releases import tables
from curation.snapshot import RegionData, SeriesData, Snapshot, StudyData
from curation.stored import draft_snapshot
from tests.helpers import entry, timeline_data
from tests.importing import AUTUMN, counts, entries, exported, run_import

STUDY = StudyData(slug="autumn", name="Autumn", start=AUTUMN.start, end=AUTUMN.end)
REGIONS = [RegionData(code=code, name=code) for code in ("NA", "01001", "=A1")]


def table(name, timelines=None, counts=None):
    snapshot = Snapshot(
        format=1,
        study=STUDY,
        codebook=preset_codebook("sharma"),
        regions=REGIONS,
        timelines=timelines or {},
        counts=counts or {},
    )
    return tables.as_csv(tables.TABLES[name](snapshot)).decode()


AWKWARD = [*"=+-@'\",; \t\r\n", "é", "NA", "#REF!", "https://a.example/x", "SUM(A1)", "\u200b"]
TEXTS = st.lists(st.sampled_from(AWKWARD), max_size=4).map("".join)
EVIDENCE = st.builds(
    Evidence,
    citations=st.lists(
        st.builds(Citation, url=TEXTS, archived_url=TEXTS, title=TEXTS, quote=TEXTS), max_size=2
    ),
    comment=TEXTS,
)
DECISIONS = st.lists(
    st.builds(
        Decision,
        start=st.just(AUTUMN.start),
        end=st.just(AUTUMN.end),
        reason=TEXTS,
        entries=st.just(()),
        overruled=EVIDENCE,
    ),
    max_size=1,
)


@st.composite
def timelines(draw):
    cuts = sorted(draw(st.sets(st.dates(date(2020, 8, 1), date(2020, 12, 31)), max_size=2)))
    found = []
    for start, stop in zip([None, *cuts], [*cuts, None], strict=True):
        if draw(st.booleans()):
            value = draw(st.sampled_from([None, 0, 1, 1000]))
            found.append(
                EntryData(
                    start=start,
                    end=stop and stop - DAY,
                    value=value,
                    households=None if value is None else draw(st.sampled_from([None, 2])),
                    description=draw(TEXTS),
                    start_evidence=draw(EVIDENCE),
                    end_evidence=draw(EVIDENCE),
                    origin=draw(
                        st.sampled_from([None, Origin(region="B", round="final", digest="0")])
                    ),
                )
            )
    return TimelineData(
        entries=found, never_in_force=not found, evidence=draw(EVIDENCE), decisions=draw(DECISIONS)
    )


@given(st.sampled_from([region.code for region in REGIONS]), timelines())
def test_exported_entries_hold_no_formula_and_import_again_exactly(region, timeline):
    text = table("entries", {region: {"public_indoor": timeline}})
    cells = [cell for row in csv.reader(io.StringIO(text, newline="")) for cell in row]
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)
    assert entries(text, study=REGIONS).accepted.timelines == {(region, "public_indoor"): timeline}


def test_an_edit_to_an_exported_cell_wins_over_the_exact_form():
    evidence = Evidence(citations=[Citation(quote="First"), Citation(quote="Second")])
    data = timeline_data(entry("2020-10-05", start_evidence=evidence))
    text = table("entries", {"NA": {"curfew": data}}).replace("First\n\nSecond", "Corrected")
    (edited,) = entries(text, study=REGIONS).accepted.timelines["NA", "curfew"].entries
    assert edited.start_evidence == Evidence(citations=[Citation(quote="Corrected")])


def test_the_daily_table_imports_again_to_the_same_days():
    limit = timeline_data(
        entry(None, "2020-09-10", 10, households=2), entry("2020-10-01", "2020-10-05", None)
    )
    text = table("daily", {"01001": {"public_indoor": limit, "curfew": timeline_data()}})
    again = entries(text, study=REGIONS).accepted.timelines
    assert table("daily", {"01001": {npi: data for (_r, npi), data in again.items()}}) == text


def test_the_counts_table_imports_again_to_the_same_series():
    named = {
        "cases": SeriesData(start=date(2020, 9, 3), values=[1.234, None, -5]),
        "temperature": SeriesData(start=date(2020, 9, 1), values=[12.345]),
    }
    text = table("counts", counts={"NA": named})
    assert text.startswith("region,date,cases,deaths,temperature\nNA,2020-09-01,,,12.3450\n")
    assert counts(text, study=REGIONS).accepted.counts == {("NA", n): s for n, s in named.items()}


def test_importing_a_studys_own_export_changes_nothing(manager):
    text = 'region,npi,start,end,value,quote\nA,curfew,2020-10-05,,,=1+1\nB,masks,,,0,"-, ""x"""\n'
    run_import(manager, "entries", text)
    before = draft_snapshot(manager).pack()
    assert run_import(manager, "entries", exported(manager, "entries")).unchanged == 2
    assert draft_snapshot(manager).pack() == before
