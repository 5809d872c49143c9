import io
import json
from zipfile import ZipFile

from django.core.files.uploadedfile import SimpleUploadedFile

from curation.actions.regions import save_regions
from curation.snapshot import RegionData
from tests.fixtures.api import Script
from tests.fixtures.studies import join, open_round, submit, timeline_of
from tests.helpers import entry, timeline_data


def content(*entries):
    return timeline_data(*entries).as_json()


def upload(name, text):
    return SimpleUploadedFile(name, text.encode())


def test_two_rounds_become_a_release_through_the_api(
    manager, collector, second_collector, reviewer, analyst
):
    boss, judge = Script(manager), Script(reviewer)
    (timeline,) = boss.results("timelines/", region="A", npi="curfew")
    for kind, actor, start in (("first", collector, "05"), ("second", second_collector, "08")):
        work = {"timelines": [timeline["id"]], "kind": kind, "collectors": [actor.name]}
        assert boss.ok("post", "assignments/", work) == {
            "timelines": [timeline["id"]],
            "skipped": [],
        }
        script = Script(actor)
        (task,) = script.results("rounds/", open=True)
        body = {"version": task["version"], "data": content(entry(f"2020-10-{start}"))}
        saved = script.ok("put", f"rounds/{task['id']}/", body)
        assert script.put(f"rounds/{task['id']}/", body).json()["error"]["code"] == "stale"
        script.ok("post", f"rounds/{task['id']}/submit/", {"version": saved["version"]})

    (conflict,) = judge.results("conflicts/", kind="start_moved")
    assert judge.ok("get", "agreement/")["overall"]["timelines"] == 1
    address = f"timelines/{conflict['timeline']}/"
    days = {"start": conflict["start"], "end": conflict["end"]}
    decision = days | {"choice": "second", "reason": "The decree says the 8th."}
    resolution = {"version": judge.ok("get", address)["version"], "decisions": [decision]}
    assert judge.ok("post", f"{address}resolve/", resolution)["status"] == "final"
    assert boss.ok("post", "releases/", {"notes": "First."})["number"] == 1

    reader = Script(analyst)
    (final,) = reader.results("entries/", on="2020-10-08")
    assert (final["region"], final["npi"], final["start"]) == ("A", "curfew", "2020-10-08")
    assert (
        reader.results("entries/", on="2020-10-07")
        == reader.results("entries/", round="first")
        == []
    )
    assert b"A,curfew,2020-10-08," in reader.get("releases/latest/entries.csv").getvalue()
    cell = reader.ok(
        "get", "releases/1/cell/", {"region": "A", "date": "2020-10-09", "feature": "curfew"}
    )
    assert cell["value"] == 1
    assert cell["sources"][0]["data"]["entries"][0]["start"] == "2020-10-08"


def test_a_reviewer_takes_every_step(manager, reviewer, conflicted_timeline):
    script, address = Script(reviewer), f"timelines/{conflicted_timeline.pk}/"

    def step(name, **body):
        version = script.ok("get", address)["version"]
        return script.ok("post", f"{address}{name}/", {"version": version, **body})["status"]

    join(manager, "third", "collector")
    assert step("third-round", collector="third", reason="Unclear.") == "awaiting_third"
    decision = {"start": "2020-10-05", "end": "2020-10-07", "choice": "first", "reason": "Clear."}
    assert step("resolve", decisions=[decision]) == "final"
    resolution = script.results(f"{address}history/")[0]
    assert step("amend", data=content(), reason="Struck down.") == "final"
    assert script.results("entries/") == []
    assert step("reopen", kind="second", reason="Look again.") == "awaiting_second"
    assert step("restore", change=resolution["id"], reason="It stood.") == "final"
    assert script.results("entries/")[0]["start"] == "2020-10-05"
    script.ok("post", f"{address}comments/", {"text": "Settled."})
    assert [c["text"] for c in script.results(f"{address}comments/")] == ["Settled."]


def test_a_collector_copies_from_the_parent_and_to_other_regions(manager, study, collector):
    save_regions(actor=manager, regions=[RegionData(code="X", name="X")])
    submit(timeline_of(study, "X"), "first", collector, entry("2020-10-05"))
    here, there = (open_round(timeline_of(study, code), "first", collector) for code in "AB")
    script = Script(collector)

    copies = script.ok("get", f"rounds/{here.pk}/from-parent/")
    script.ok("put", f"rounds/{here.pk}/", {"version": here.version, "data": copies})
    target = {"id": there.pk, "version": there.version}
    script.ok("post", f"rounds/{here.pk}/apply/", {"entry": 0, "rounds": [target]})

    (copy,) = script.ok("get", f"rounds/{there.pk}/")["data"]["entries"]
    assert (copy["start"], copy["origin"]["region"]) == ("2020-10-05", "A")


def test_regions_are_added_changed_and_deleted(manager, conflicted_timeline):
    script = Script(manager)
    added = script.ok("post", "regions/", {"code": "01001", "name": "Flensburg", "parent": "X"})
    address = f"regions/{added['id']}/"
    assert script.ok("patch", address, {"population": 90_000}) == added | {"population": 90_000}
    assert [r["code"] for r in script.results("regions/", search="flens", parent="X")] == ["01001"]
    assert script.ok("get", f"{address}counts/") == {"series": {}}
    script.ok("delete", address)
    assert script.get(address).status_code == 404

    worked_on = f"regions/{conflicted_timeline.region_id}/"
    token = script.patch(worked_on, {"tracked": False}).json()["error"]["confirmation"]
    assert not script.ok("patch", worked_on, {"tracked": False, "confirmed": token})["tracked"]


def test_a_sample_is_previewed_before_it_is_applied(manager):
    script, design = Script(manager), {"size": 2, "seed": 1}
    preview = script.ok("post", "regions/sample/", {"design": design, "dry_run": True})
    assert len(script.results("regions/", tracked=True)) == 3
    script.ok("post", "regions/sample/", {"design": design})
    drawn = [candidate["code"] for candidate in preview["candidates"] if candidate["drawn"]]
    assert [region["code"] for region in script.results("regions/", tracked=True)] == sorted(drawn)


def test_an_ambiguous_import_is_revised_then_confirmed(manager):
    script = Script(manager)
    form = {
        "kind": "entries",
        "files": upload("a.csv", "region,npi,start,end\nA,curfew,10/11/2020,\n"),
    }
    first = script.ok("post", "imports/", form, format="multipart")
    assert first["preview"]["problems"]
    address = f"imports/{first['id']}/"
    assert script.ok("put", address, {"dates": "dmy"})["preview"]["added"] == 1
    assert script.results("entries/") == []
    assert script.ok("post", f"{address}confirm/")["stage"] == "imported"
    assert script.results("entries/")[0]["start"] == "2020-11-10"


def test_an_import_can_skip_its_preview(manager):
    script = Script(manager)
    form = {
        "kind": "counts",
        "confirmed": True,
        "options": json.dumps({"cumulative": False}),
        "files": upload("a.csv", "region,date,cases\nA,2020-09-01,4\nA,2020-09-03,6\n"),
    }
    script.ok("post", "imports/", form, format="multipart")
    (region,) = script.results("regions/", code="A")
    assert script.ok("get", f"regions/{region['id']}/counts/")["series"]["cases"]["values"] == [
        4,
        None,
        6,
    ]
    assert len(script.results("imports/")) == 1


def test_findings_are_listed_and_waived(reviewer, collector, timeline):
    submit(timeline, "first", collector, entry("2020-10-05", "2020-10-06"))
    script = Script(reviewer)
    assert script.ok("post", "findings/check/")["warnings"] > 0
    (finding,) = script.results("findings/", region="A", npi="curfew")
    ids = {"ids": [finding["id"]]}
    assert script.ok("post", "findings/waive/", ids | {"reason": "A weekend."}) == {"changed": 1}
    assert script.results("findings/", open=False) == [finding | {"waiver": "A weekend."}]
    assert script.ok("post", "findings/unwaive/", ids) == {"changed": 1}


def test_an_outside_tracker_is_uploaded_mapped_and_removed(reviewer):
    script = Script(reviewer)
    form = {"name": "Other", "file": upload("t.csv", "region,date,curfew\nA,2020-09-01,1\n")}
    tracker = script.ok("post", "trackers/", form, format="multipart")
    assert script.ok("put", f"trackers/{tracker['id']}/", tracker["mapping"]) == tracker
    script.ok("delete", f"trackers/{tracker['id']}/")
    assert script.results("trackers/") == []


def test_release_files_have_etags_and_open_up_when_public(manager, fit_release, client):
    script = Script(manager)
    for name in ("daily.csv", "features.csv", "package.zip"):
        etag = script.get(f"releases/1/{name}", headers={"Accept": "text/csv"})["ETag"]
        assert script.get(f"releases/1/{name}", headers={"If-None-Match": etag}).status_code == 304
    address = f"{script.prefix}releases/latest/"
    assert client.get(address).status_code == 401

    script.ok("patch", "releases/1/", {"public": True})
    assert client.get(address).json()["content_hash"] == fit_release.content_hash
    assert (
        "datapackage.json"
        in ZipFile(io.BytesIO(client.get(f"{address}package.zip").getvalue())).namelist()
    )
    assert client.patch(address, {"public": False}, "application/json").status_code == 401


def test_two_releases_are_compared(manager, fit_release):
    script = Script(manager)
    script.ok("post", "regions/", {"code": "D", "name": "Dacia"})
    script.ok("post", "releases/")
    (changed,) = script.results("releases/2/difference/", other=1)
    assert changed["region"] == "D"
    assert changed["sentences"]
