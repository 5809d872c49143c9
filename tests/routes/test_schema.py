"""The OpenAPI schema: that it is valid, and that the API does what it says."""

import subprocess
import sys
from pathlib import Path
from typing import get_type_hints

import pytest
from django.core.management import call_command
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema
from rest_framework.throttling import UserRateThrottle

from api.tokens import create_token
from api.urls import ROUTES
from tests.fixtures.browser import serious_accessibility_faults

# Left out: that every request which fits the schema is accepted, since actions have rules too.
CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_schema_conformance,unsupported_method"
)


def test_the_schema_is_valid_and_complete(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    assert "/api/v1/fits/{id}/posterior.nc" in (tmp_path / "schema.yaml").read_text()


def test_no_two_shapes_share_a_name_in_the_schema():
    models = {
        hint
        for _, endpoint in ROUTES.values()
        for method in endpoint.http_method_names
        for name, hint in get_type_hints(getattr(endpoint, method, lambda: None)).items()
        if name in ("body", "return") and isinstance(hint, type) and issubclass(hint, BaseModel)
    }
    _, schema = models_json_schema([(model, "serialization") for model in models])
    # Pydantic tells namesakes apart by their modules; drf-spectacular would keep only one.
    assert [name for name in schema["$defs"] if "__" in name] == []


@pytest.mark.slow
def test_schemathesis_finds_no_fault(world, live_server, tmp_path, monkeypatch):
    monkeypatch.setitem(UserRateThrottle.THROTTLE_RATES, "user", None)
    known = {"timelines": "timeline", "regions": "region", "rounds": "final round", "fits": "fit"}
    known |= {"trackers": "tracker", "imports": "import", "delays": "delay", "sweeps": "sweep"}
    (tmp_path / "schemathesis.toml").write_text(
        '[parameters]\n"path.slug" = "autumn"\n"path.number" = "2"\n'
        + "".join(
            f'[[operations]]\ninclude-path-regex = "/{things}/[{{]id"\n'
            f'parameters = {{ "path.id" = {world.ids[of]} }}\n'
            for things, of in known.items()
        )
    )
    token = create_token(user=world.manager.user, name="schemathesis")
    command = [
        *(
            Path(sys.executable).with_name("schemathesis"),
            "run",
            f"{live_server.url}/api/v1/schema/",
        ),
        *("--header", f"Authorization: Token {token}", "--checks", CHECKS),
        *("--phases", "fuzzing", "--max-examples", "10", "--generation-deterministic"),
        *("--suppress-health-check", "all", "--request-timeout", "120", "--no-shrink"),
    ]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-8000:] + result.stderr[-2000:]


@pytest.mark.slow
def test_the_reference_and_the_token_page_work_offline_under_the_script_policy(page_for, analyst):
    page = page_for(analyst)
    page.goto("/accounts/tokens/")
    page.get_by_label("Name").fill("laptop")
    page.get_by_role("button", name="Create token").click()
    assert "NPIDB_TOKEN=" in page.inner_text("#secret")
    assert serious_accessibility_faults(page) == []
    page.get_by_role("link", name="API reference").click()
    page.get_by_text("/api/v1/studies/{slug}/fits/").first.wait_for()
