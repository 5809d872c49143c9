import logging
import secrets
import stat

import pytest

from npidb.clients import client_address
from npidb.logs import RedactingFormatter
from tests.fixtures.processes import fresh_environment, run_npidb

SERVER = {"NPIDB_URL": "https://npidb.example.org", "NPIDB_SECRET_KEY": secrets.token_urlsafe(50)}


@pytest.mark.parametrize(
    ("named", "variables"),
    [
        ("DATABASE_URL", {"DATABASE_URL": "mysql://me:hunter2@localhost/npidb"}),
        ("DATABASE_URL", {"DATABASE_URL": "postgres://me:hunter2/x@localhost/npidb"}),
        ("CELERY_BROKER_URL", {"CELERY_BROKER_URL": "localhost:6379"}),
        ("NPIDB_URL", SERVER | {"NPIDB_URL": "npidb.example.org"}),
        ("NPIDB_SECRET_KEY", SERVER | {"NPIDB_SECRET_KEY": ""}),
        ("NPIDB_SECRET_KEY", {"NPIDB_SECRET_KEY": "hunter2"}),
        ("NPIDB_DEBUG", SERVER | {"NPIDB_DEBUG": "true"}),
        ("NPIDB_HEARTBEAT_SECONDS", {"NPIDB_HEARTBEAT_SECONDS": "soon"}),
        ("NPIDB_HOME", {"NPIDB_HOME": f"{__file__}/inside-a-file"}),
    ],
)
def test_a_bad_setting_stops_start_up_with_its_name_and_no_secret(tmp_path, named, variables):
    result = run_npidb("check", env=fresh_environment(tmp_path) | variables)
    assert result.returncode == 1
    (line,) = result.stderr.splitlines()
    assert line.startswith(f"npidb cannot start: {named}: ")
    assert "hunter2" not in line


def test_the_server_set_up_passes_the_deployment_checks(tmp_path):
    arguments = ("check", "--deploy", "--fail-level", "WARNING")
    result = run_npidb(*arguments, env=fresh_environment(tmp_path) | SERVER)
    assert "no issues (0 silenced)" in result.stdout, result.stderr


def test_the_embedded_default_keeps_a_generated_key_to_itself(settings):
    key = settings.NPIDB_HOME / "secret-key"
    assert key.read_text() == settings.SECRET_KEY
    assert stat.S_IMODE(key.stat().st_mode) == 0o600


def test_pages_allow_only_our_own_scripts(client, db):
    assert "script-src 'self';" in client.get("/accounts/login/")["Content-Security-Policy"] + ";"


def test_health_needs_no_login(client, db):
    assert client.get("/healthz").json() == {"status": "ok"}


def test_a_forwarded_address_counts_only_behind_the_proxy(rf, settings):
    request = rf.get("/", headers={"X-Forwarded-For": "192.0.2.1, 192.0.2.7"})
    assert client_address(request) == "127.0.0.1"
    settings.PUBLIC_URL = SERVER["NPIDB_URL"]
    assert client_address(request) == "192.0.2.7"


@pytest.mark.parametrize(
    "message",
    ["Cannot reach redis://:{}@redis/0", "Not Found: /invitations/{}/", "/accounts/reset/MQ/{}/"],
)
def test_logs_hide_passwords_and_one_time_links(message):
    record = logging.makeLogRecord({"msg": message.format(secrets.token_urlsafe(32))})
    assert RedactingFormatter().format(record).endswith(message.format("[hidden]"))
