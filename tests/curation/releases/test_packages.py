import csv
import io
import json
import zipfile
from datetime import date

import frictionless
import pytest
from django.core.files.storage import default_storage

from curation.actions.counts import save_counts
from curation.actions.regions import save_regions
from curation.actions.releases import create_release
from curation.actions.review import resolve_conflicts
from curation.content import Decision
from curation.releases.packages import build_package
from curation.snapshot import RegionData, SeriesData
from tests.curation.checks.helpers import put
from tests.fixtures.studies import client_of, submit, timeline_of
from tests.helpers import cited, entry

QUOTE = '=Kärnten, "closed"\nuntil further notice'


@pytest.fixture
def release(manager):
    regions = [
        RegionData(code="NA", name="Namibia", aliases=["Namibie"], covariates={"age": 21.8}),
        RegionData(code="01001", name="Flensburg", population=90_000),
    ]
    save_regions(actor=manager, regions=regions)
    put(manager, entry(None, "2020-10-20", start_evidence=cited(QUOTE)), regions=["NA"])
    put(manager, entry("2020-10-01", value=6, households=2), npi="public_indoor")
    put(manager, entry("2020-10-01", value=None), npi="masks")
    put(manager, regions=["01001"])
    series = SeriesData(start=date(2020, 9, 1), values=[3, None, -0.5])
    save_counts(actor=manager, counts={"NA": {"cases": series, "variant_share": series}})
    return create_release(actor=manager, notes="First.")


def download(actor):
    return client_of(actor).get("/studies/autumn/releases/1/package.zip").getvalue()


def test_the_package_is_valid_and_frictionless_would_notice_if_it_were_not(release, tmp_path):
    zipfile.ZipFile(io.BytesIO(build_package(release))).extractall(tmp_path)
    report = frictionless.validate(tmp_path / "datapackage.json")
    assert report.flatten(["type", "note"]) == []
    assert len(report.tasks) == 9
    (tmp_path / "counts.csv").write_text("region,date,cases,deaths,variant_share\nA,soon,1,1,1\n")
    assert not frictionless.validate(tmp_path / "datapackage.json").valid


def test_the_package_holds_codebook_evidence_and_citation(release):
    archive = zipfile.ZipFile(io.BytesIO(build_package(release)))
    evidence = csv.DictReader(io.StringIO(archive.read("evidence.csv").decode()))
    assert ("NA", "start", f"'{QUOTE}") in {
        (r["region"], r["supports"], r["quote"]) for r in evidence
    }
    assert len(json.loads(archive.read("codebook.json"))["definitions"]) == 14
    assert release.content_hash in archive.read("CITATION.txt").decode()


def test_the_package_marks_the_evidence_of_an_answer_not_taken(
    manager, study, collector, second_collector
):
    timeline = timeline_of(study, npi="public_indoor")
    for kind, person, limit in (("first", collector, 10), ("second", second_collector, 15)):
        said = entry("2020-10-05", value=limit, start_evidence=cited(f"At most {limit}."))
        submit(timeline, kind, person, said)
    decision = Decision(start="2020-10-05", end=study.end, choice="first", reason="The decree.")
    resolve_conflicts(
        actor=manager, timeline=timeline, version=timeline.version, decisions=[decision]
    )
    archive = zipfile.ZipFile(io.BytesIO(build_package(create_release(actor=manager))))
    rows = csv.DictReader(io.StringIO(archive.read("evidence.csv").decode()))
    assert {r["quote"]: r["overruled"] for r in rows} == {"At most 10.": "0", "At most 15.": "1"}


def test_a_download_has_the_same_bytes_after_an_amendment_even_if_built_anew(manager, release):
    first = download(manager)
    put(manager, entry("2020-11-13"), regions=["NA"])
    assert download(manager) == first
    default_storage.delete(release.package.file.name)
    assert download(manager) == first
