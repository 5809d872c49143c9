from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from curation.actions.trackers import map_tracker, remove_tracker, save_tracker
from curation.checks.tracker import Pairing, Reading, TrackerMapping
from curation.errors import NotFound, Refusal
from curation.findings.tracker_files import read_tracker
from curation.periods import Window
from curation.reading.files import File
from tests.curation.checks.helpers import findings_of, put
from tests.fixtures.studies import client_of, join, open_round
from tests.helpers import entry

UPLOAD = "/studies/autumn/findings/trackers/"
OCTOBER = Window(date(2020, 10, 1), date(2020, 10, 31))
# Simulated, in OxCGRT's layout: staying in is advised, required locally, then required everywhere.
OXCGRT = "CountryName,CountryCode,Date,C6M_Stay at home requirements,C6M_Flag\n" + "".join(
    f"X,XAN,{day:%Y%m%d},{1 if day.day <= 10 else 2},{int(not 10 < day.day <= 20)}\n"
    for day in OCTOBER
)


@pytest.fixture
def tracker(manager):
    content = read_tracker(File("oxcgrt.csv", OXCGRT.encode()), manager.study.window)
    return save_tracker(actor=manager, name="OxCGRT", content=content)


def disagreements(actor):
    return [
        (f.region.code, f.start.day, f.end.day) for f in findings_of(actor, "tracker_disagrees")
    ]


def test_oxcgrts_levels_are_read_with_whether_they_are_only_local():
    content = read_tracker(File("oxcgrt.csv", OXCGRT.encode()), OCTOBER)
    readings = content.readings["XAN"]["c6"]
    assert [(r.start.day, r.end.day, r.value, r.targeted) for r in readings] == [
        (1, 10, 1, False),
        (11, 20, 2, True),
        (21, 31, 2, False),
    ]


def test_any_table_of_regions_and_days_is_a_tracker_and_blank_days_stay_unknown():
    text = "region,date,index,note\nNA,2020-10-01,7.5,strict\nNA,2020-10-02,,\n"
    content = read_tracker(File("other.csv", text.encode()), OCTOBER)
    assert content.readings == {"NA": {"index": [Reading(OCTOBER.start, OCTOBER.start, 7.5)]}}


def test_a_tracker_is_mapped_by_the_preset_and_compared_on_every_save(manager, tracker):
    assert tracker.mapping.regions == {"X": "XAN"}
    put(manager, entry("2020-10-04"))
    assert disagreements(manager) == [("A", 4, 10)]
    remove_tracker(actor=manager, tracker=tracker)
    assert disagreements(manager) == []


def test_the_mapping_is_edited_on_its_page_and_survives_a_new_upload(manager, tracker):
    put(manager, regions="AB")
    client = client_of(manager)
    response = client.post(
        reverse("tracker_map", args=["autumn", tracker.pk]),
        {
            "regions": "X,XAN\nBorduria,",
            "shortest_stretch": 1,
            "form-TOTAL_FORMS": 2,
            "form-INITIAL_FORMS": 1,
            "form-0-npi": "curfew",
            "form-0-indicator": "c6",
            "form-0-level": 2,
        },
        follow=True,
    )
    assert "OxCGRT c6" in response.text
    assert disagreements(manager) == [("A", 21, 31)]
    file = SimpleUploadedFile("later.csv", OXCGRT.replace("1031,2", "1031,0").encode())
    client.post(UPLOAD, {"name": "OxCGRT", "file": file})
    assert disagreements(manager) == [("A", 21, 30)]


def test_a_mapping_that_names_what_does_not_exist_is_refused_in_full(manager, tracker):
    pairings = [Pairing(npi="masks", threshold=9, indicator="h9"), Pairing(npi="x", indicator="c6")]
    mapping = TrackerMapping(regions={"Q": "ZZZ"}, pairings=pairings)
    with pytest.raises(Refusal) as refusal:
        map_tracker(actor=manager, tracker=tracker, mapping=mapping)
    assert len(refusal.value.problems) == 5


def test_another_studys_tracker_is_out_of_reach(stranger, tracker):
    with pytest.raises(NotFound):
        remove_tracker(actor=stranger, tracker=tracker)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<!DOCTYPE html><html><body>Not found</body></html>", "web page"),
        ("region,date,c1\nA,2019-01-01,1\n", "no values for the days"),
        ("region,date,c1\nA,2020-10-01,1\nA,2020-10-01,2\n", "another value"),
        ("region,c1\nA,1\n", "no “date” column"),
    ],
)
def test_a_file_that_cannot_serve_is_refused_with_the_cause(manager, text, cause):
    file = SimpleUploadedFile("tracker.csv", text.encode())
    assert cause in client_of(manager).post(UPLOAD, {"name": "T", "file": file}).text
    assert not manager.study.trackers.exists()


def test_the_comparison_shows_nothing_of_a_timeline_the_actor_is_blind_to(
    manager, tracker, timeline
):
    put(manager, entry("2020-10-04"), kind="first")
    blind = join(manager, "blind", "collector", "reviewer")
    open_round(timeline, "second", blind)
    address = f"{tracker.get_absolute_url()}?region={timeline.region_id}"
    assert "4 October" in client_of(manager).get(address).text
    assert "4 October" not in client_of(blind).get(address).text
    assert disagreements(blind) == []
