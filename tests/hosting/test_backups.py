import json
import sqlite3
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.fixtures.processes import fresh_environment, run_npidb
from tests.hosting.installations import STORED, STORED_DEMO, Installation, TeamServer


def fingerprint(installation):
    return installation.run(
        "shell", "-v0", "-c", Path(__file__).with_name("fingerprint.py").read_text()
    )


@pytest.mark.parametrize("backup", sorted(STORED.glob("demo-*.zip")), ids=lambda path: path.stem)
def test_the_demo_of_every_released_version_opens_whole(backup, spawn, tmp_path):
    installation = Installation(spawn, tmp_path)
    installation.run("restore", backup)
    assert json.loads(fingerprint(installation)) == json.loads(
        backup.with_suffix(".json").read_text()
    )


@pytest.mark.slow
def test_a_backup_taken_during_a_write_moves_to_postgres_unchanged(
    embedded, postgres, redis, spawn, tmp_path
):
    writer = sqlite3.connect(embedded.home / "npidb.sqlite3", isolation_level=None)
    writer.executescript(
        "BEGIN IMMEDIATE; UPDATE auth_user SET username = username || '-uncommitted'"
    )
    embedded.run("backup", tmp_path / "embedded.zip")
    writer.close()

    team = TeamServer(spawn, tmp_path / "team", postgres, redis)
    team.run("migrate")
    team.run("restore", tmp_path / "embedded.zip")
    team.run("backup", tmp_path / "team.zip")

    assert fingerprint(team) == fingerprint(embedded)
    assert tables(tmp_path / "team.zip") == tables(tmp_path / "embedded.zip")
    assert "Release 2" in team.run("release", "demo")  # So new rows get ids that are free.


def tables(backup):
    with ZipFile(backup) as archive:
        names = [name for name in archive.namelist() if name.startswith("tables/")]
        return {name: list(map(json.loads, archive.read(name).splitlines())) for name in names}


@pytest.mark.slow
def test_neither_command_replaces_anything(embedded):
    for command, reason in (("restore", "has data already"), ("backup", "exists already")):
        result = run_npidb(command, STORED_DEMO, env=embedded.env)
        assert result.returncode == 1
        assert reason in result.stderr


def test_a_cut_short_partial_or_later_backup_is_refused(tmp_path):
    (tmp_path / "short.zip").write_bytes(STORED_DEMO.read_bytes()[:5000])
    with ZipFile(STORED_DEMO) as stored, ZipFile(tmp_path / "later.zip", "w") as later:
        manifest = json.loads(stored.read("manifest.json"))
        with ZipFile(tmp_path / "partial.zip", "w") as partial:
            partial.writestr("manifest.json", json.dumps(manifest))
        manifest["migrations"].append(["curation", "9999_not_yet_written"])
        later.writestr("manifest.json", json.dumps(manifest))
    reasons = {"short.zip": "cut short", "partial.zip": "it lacks", "later.zip": "later version"}
    for name, reason in reasons.items():
        result = run_npidb("restore", tmp_path / name, env=fresh_environment(tmp_path / "home"))
        assert (result.returncode, len(result.stderr.splitlines())) == (1, 1)
        assert reason in result.stderr
