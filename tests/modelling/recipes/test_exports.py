import hashlib
import io

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.urls import reverse

from curation.actions.releases import create_release, set_release_public
from curation.actions.rounds import import_rounds
from modelling.actions.exports import fetch_export, store_file
from modelling.actions.recipes import create_recipe, update_recipe
from modelling.models.recipes import Export
from tests.fixtures.processes import fresh_environment, run_npidb
from tests.fixtures.studies import client_of, timeline_of
from tests.helpers import entry, timeline_data, wait_for
from tests.modelling.recipes.snapshots import CURFEW

FEATURES_URL = "/studies/autumn/releases/1/features.csv"


def exported(*arguments):
    output = io.StringIO()
    call_command("export", "autumn", *arguments, stdout=output)
    return output.getvalue()


def stored_files(release):
    return default_storage.listdir(f"exports/{release.pk}")[1]


@pytest.mark.parametrize("table", ["entries", "daily", "counts", "features"])
def test_one_request_gets_the_bytes_that_the_command_prints_with_no_worker(release, analyst, table):
    response = client_of(analyst).get(reverse("release_export", args=["autumn", 1, table]))
    content = response.getvalue()
    assert content.decode() == exported(table) == exported(table, "--draft")
    assert response["ETag"] == f'"{hashlib.sha256(content).hexdigest()}"'
    assert len(stored_files(release)) == 1


def test_a_client_that_has_the_file_is_told_so(release, analyst):
    client = client_of(analyst)
    etag = client.get(FEATURES_URL)["ETag"]
    assert client.get(FEATURES_URL, headers={"If-None-Match": etag}).status_code == 304


def test_a_release_keeps_its_bytes_after_an_amendment_and_the_loss_of_its_file(release, manager):
    before = exported("features")
    contents = {timeline_of(manager.study): timeline_data(entry("2020-09-02"))}
    import_rounds(actor=manager, kind="final", contents=contents)
    draft = exported("features", "--draft")
    create_release(actor=manager)
    default_storage.delete(release.exports.get(table="features").file.name)
    assert exported("features", "--release", "1") == before != draft == exported("features")


def test_an_export_that_dies_halfway_is_never_served(release, analyst, monkeypatch):
    def fill_the_disk(content, chunk_size=None):
        yield b"region,da"
        raise OSError("No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr("django.core.files.base.ContentFile.chunks", fill_the_disk)
        with pytest.raises(OSError, match="No space"):
            fetch_export(actor=analyst, release=release.number, table="daily")
    assert exported("daily").count("\n") == 1 + 3 * 91


def test_two_writers_at_once_leave_one_file(release):
    one, other = (Export.objects.get(table="daily") for _ in range(2))
    store_file(one)
    store_file(other)
    assert one.file.name == other.file.name
    assert len(stored_files(release)) == 1


def test_a_changed_recipe_gets_a_new_file(release, analyst):
    create_recipe(actor=analyst, document=CURFEW.as_json())
    assert "A,2020-09-10,50,,1,X" in exported("features", "--recipe", "test")
    later = CURFEW.changed({"features.curfew.delay": 1})
    update_recipe(actor=analyst, name="test", document=later.as_json())
    assert "A,2020-09-10,50,,0,X" in exported("features", "--recipe", "test")


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["daily", "--release", "2"], "has no release 2"),
        (["daily", "--recipe", "sharma"], "only to the features table"),
        (["features", "--recipe", "mine"], "has no recipe “mine”"),
        (["features", "--recipe", "ge"], "no NPI “c1”"),
    ],
)
def test_the_command_says_why_it_cannot_export(release, arguments, reason):
    with pytest.raises(CommandError, match=reason):
        exported(*arguments)


def test_a_visitor_gets_a_public_release_but_not_the_studys_own_recipes(release, manager, client):
    create_recipe(actor=manager, document=CURFEW.as_json())
    assert client.get(FEATURES_URL).status_code == 302
    set_release_public(actor=manager, release=release, public=True)
    assert FEATURES_URL in client.get(release.get_absolute_url()).text
    assert client.get(FEATURES_URL).getvalue().decode() == exported("features")
    assert client.get(FEATURES_URL, {"recipe": "test"}).status_code == 302


@pytest.mark.slow
def test_exports_are_stored_and_reused_on_s3(release, analyst, settings):
    from moto import mock_aws

    expected = exported("features", "--draft").encode()
    keys = {"access_key": "test", "secret_key": "test", "region_name": "us-east-1"}
    s3 = {"BACKEND": "storages.backends.s3.S3Storage", "OPTIONS": {"bucket_name": "npidb"} | keys}
    with mock_aws():
        settings.STORAGES = settings.STORAGES | {"default": s3}
        default_storage.bucket.create()
        assert [client_of(analyst).get(FEATURES_URL).getvalue() for _ in "12"] == [expected] * 2
        assert len(list(default_storage.bucket.objects.all())) == 1


@pytest.mark.slow
def test_a_worker_writes_a_new_releases_tables_ahead(worker, release):
    wait_for(lambda: all(export.is_finished for export in release.exports.all()))
    assert [export.status for export in release.exports.all()] == ["succeeded"] * 4
    assert len(stored_files(release)) == 4


@pytest.mark.slow
def test_the_command_prints_the_authors_matrix_from_their_sheets(tmp_path, reference_data):
    environment = fresh_environment(tmp_path)
    loaded = run_npidb("load_study", "sharma", reference_data / "data", env=environment)
    assert loaded.returncode == 0, loaded.stderr
    lines = run_npidb("export", "sharma", "features", env=environment).stdout.splitlines()
    theirs = (reference_data / "reference/second-wave-features.csv").read_text(encoding="utf-8")
    assert [line.rpartition(",")[0] for line in lines] == theirs.splitlines()
