"""What holds at every address: tokens, errors, paging and throttling."""

import re

import pytest
from django.core.management import call_command
from rest_framework.throttling import UserRateThrottle

from api.models import Token
from curation.access import Actor
from curation.actions.members import set_roles
from tests.fixtures.api import Script
from tests.fixtures.studies import client_of

CSV = "/api/v1/studies/autumn/releases/latest/daily.csv"


@pytest.mark.parametrize("header", ["", "Token wrong", "Token", "Token \xff\xfe", "Bearer abc"])
def test_a_bad_token_gets_401_and_never_a_login_page(client, fit_release, header):
    response = client.get(CSV, headers={"Authorization": header, "Accept": "text/html"})
    assert (response.status_code, response["WWW-Authenticate"]) == (401, "Token")
    assert response.json()["error"]["message"]


def test_a_session_is_no_token(analyst):
    assert client_of(analyst).get("/api/v1/studies/").status_code == 401


@pytest.mark.parametrize(
    ("method", "path", "data", "status", "code", "words"),
    [
        ("get", "nothing/", None, 404, "not_found", "no such address"),
        ("get", "/api/v1/studies/other/", None, 404, "not_found", "no study “other”"),
        ("get", "regions/999/", None, 404, "not_found", "nothing with that id"),
        ("get", "regions/?page=9", None, 404, "not_found", "last page is 1"),
        ("get", "regions/?serach=A", None, 400, "invalid", "serach"),
        ("get", "regions/?search=%00", None, 400, "invalid", "null character"),
        ("get", "conflicts/", None, 403, "forbidden", "role of reviewer"),
        ("delete", "regions/", None, 405, "method_not_allowed", "DELETE"),
        ("post", "fits/", {"model": 3}, 400, "invalid", "valid string"),
        ("post", "fits/", {"model": "sharma"}, 404, "not_found", "no release yet"),
    ],
)
def test_every_error_has_one_format(analyst, method, path, data, status, code, words):
    response = getattr(Script(analyst), method)(path, data)
    error = response.json()["error"]
    assert (response.status_code, error["code"]) == (status, code)
    assert set(error) == {"code", "message", "problems"}
    assert words in str(error)


def test_following_next_visits_every_row_once(analyst):
    script, address, seen = Script(analyst), "timelines/?page_size=10", []
    while address:
        page = script.ok("get", address)
        seen += [timeline["id"] for timeline in page["results"]]
        address = page["next"]
    assert seen == sorted(analyst.study.timelines.values_list("pk", flat=True))
    assert page["count"] == 42


def test_too_many_requests_are_told_when_to_return(analyst, monkeypatch):
    monkeypatch.setitem(UserRateThrottle.THROTTLE_RATES, "user", "2/minute")
    script = Script(analyst)
    responses = [script.get("regions/") for _ in range(3)]
    assert [response.status_code for response in responses] == [200, 200, 429]
    assert int(responses[-1]["Retry-After"]) > 0


def test_a_token_is_shown_once_stored_hashed_and_can_be_revoked(analyst, client):
    browser = client_of(analyst)
    created = browser.post("/accounts/tokens/", {"name": "laptop"}).text
    (secret,) = re.findall(r"NPIDB_TOKEN=(\w+)", created)
    headers = {"Authorization": f"Token {secret}"}
    listing = browser.get("/accounts/tokens/").text
    assert "laptop" in listing
    assert secret not in listing + str(list(Token.objects.values()))
    assert client.get("/api/v1/studies/", headers=headers).status_code == 200

    browser.post("/accounts/tokens/revoke/", {"key": Token.objects.get().token_key})
    assert client.get("/api/v1/studies/", headers=headers).status_code == 401


def test_nobody_revokes_anothers_token(analyst, manager):
    Script(analyst)
    key = Token.objects.get().token_key
    assert client_of(manager).post("/accounts/tokens/revoke/", {"key": key}).status_code == 404
    assert Token.objects.exists()


def test_a_removed_member_loses_the_study_at_once(manager, analyst):
    script, browser = Script(analyst), client_of(analyst)
    assert script.get("regions/").status_code == 200
    set_roles(actor=manager, user=analyst.user, roles=[])
    assert script.get("regions/").status_code == 404
    assert browser.get("/studies/autumn/regions/").status_code == 404


def test_the_token_command_makes_an_analyst(study, client, capsys):
    call_command("token", "ada", "--study", "autumn")
    headers = {"Authorization": f"Token {capsys.readouterr().out.strip()}"}
    assert client.get("/api/v1/studies/autumn/", headers=headers).json()["roles"] == ["analyst"]
    assert Actor.member(Token.objects.get().user, "autumn").roles == {"analyst"}
