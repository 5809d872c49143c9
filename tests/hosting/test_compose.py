"""No Docker engine is assumed: the file is validated, and its commands run natively."""

import os
import shutil
import subprocess
from pathlib import Path
from zipfile import ZipFile

import pytest
import yaml

from tests.helpers import missing, wait_for
from tests.hosting.installations import COMPOSE_FILE, DEMO, STORED_DEMO, TeamServer

pytestmark = pytest.mark.slow
REQUIRED = {"NPIDB_URL": "https://a.example", "NPIDB_SECRET_KEY": "b", "POSTGRES_PASSWORD": "c"}


def compose_config(variables):
    if not shutil.which("docker-compose"):
        missing("docker-compose is not installed")
    # An empty file stands in for the .env of whoever runs the tests.
    command = [
        "docker-compose",
        "-f",
        COMPOSE_FILE,
        "--env-file",
        Path(__file__).with_name("__init__.py"),
        "--profile",
        "gpu",
        "config",
    ]
    return subprocess.run(
        command, env={"PATH": os.environ["PATH"]} | variables, capture_output=True, text=True
    )


def test_the_file_is_valid_and_has_no_default_secrets():
    result = compose_config(REQUIRED)
    assert result.returncode == 0, result.stderr
    services = yaml.safe_load(result.stdout)["services"]
    assert [name for name, service in services.items() if "healthcheck" not in service] == [
        "migrate"
    ]
    for name in REQUIRED:
        result = compose_config(
            {other: value for other, value in REQUIRED.items() if other != name}
        )
        assert result.returncode != 0
        assert name in result.stderr


def test_services_that_share_only_database_broker_and_bucket_run_a_fit(
    postgres, redis, s3_environment, spawn, tmp_path
):
    team = TeamServer(spawn, tmp_path, postgres, redis, **s3_environment)
    assert team.start("migrate").wait() == 0
    team.run("restore", STORED_DEMO)
    services = ("web", "worker", "fit-worker")
    assert not any(map(team.is_healthy, services))
    for service in services:
        team.start(service)
    (manager,) = team.members("manager", "ada")
    wait_for(lambda: all(map(team.is_healthy, services)))

    fit = manager.post(f"{DEMO}fits/", json={"model": "ge", "chains": 1, "warmup": 20, "draws": 20})
    address = f"/api/v1/fits/{fit.raise_for_status().json()['id']}/"
    wait_for(lambda: manager.get(address).json()["status"] not in ("queued", "running"), 600)

    assert manager.get(address).json()["error"] is None
    assert manager.get(f"{address}posterior.nc").content.startswith(b"\x89HDF")
    assert manager.get(f"{DEMO}releases/1/features.csv").text.startswith("region,date,cases")
    assert manager.get("/static/css/npidb.css").status_code == 200
    assert "Secure" in manager.get("/accounts/login/").headers["Set-Cookie"]
    assert list(tmp_path.glob("**/files")) == []
    team.run("backup", tmp_path / "backup.zip")
    assert (
        sum(name.endswith("posterior.nc") for name in ZipFile(tmp_path / "backup.zip").namelist())
        == 2
    )
