import re
from datetime import date

import pytest
from django.contrib.auth.models import User
from django.core.cache import cache
from django.core.management import CommandError, call_command
from django.test import Client

from curation.actions.accounts import first_account_path, issue_reset_link
from curation.actions.invitations import invite, join_with_new_account
from curation.actions.members import set_roles
from curation.actions.studies import create_study
from curation.codebook import Codebook
from curation.errors import Forbidden
from tests.fixtures.studies import client_of
from tests.helpers import PASSWORD

pytestmark = pytest.mark.django_db

FOUNDER = {"username": "ada", "password": PASSWORD, "repeated": PASSWORD}
NEW = "a different staple"
NEW_TWICE = {"new_password1": NEW, "new_password2": NEW}


def log_in(username, password, **headers):
    form = {"username": username, "password": password}
    return Client().post("/accounts/login/", form, **headers)


def resets(link):
    client = Client()
    form = client.get(link)
    return form.status_code == 302 and client.post(form.url, NEW_TWICE).status_code == 302


def study_made_by_a_command(slug):
    day = date(2020, 9, 1)
    create_study(creator=None, slug=slug, start=day, end=day, codebook=Codebook())


@pytest.fixture
def invitee(manager):
    secret = invite(actor=manager, roles=["collector"]).split("/")[-2]
    return join_with_new_account(secret=secret, username="ada", password=PASSWORD)


def test_the_first_account_needs_the_secret_and_is_made_once(client, capsys):
    User.objects.create_user("holder-of-a-token")
    User.objects.create_user("visitor", password=PASSWORD).groups.create(name="demo")
    call_command("first_account", "--url", "http://testserver")
    link = capsys.readouterr().out.strip()
    assert link.split("=")[1] not in client.get("/accounts/login/").text
    for guess in ("/accounts/first/", link[:-1]):
        assert client.post(guess, FOUNDER).status_code == 403
    assert "You are not in a study yet" in client.post(link, FOUNDER, follow=True).text
    assert Client().post(link, FOUNDER | {"username": "eve"}).status_code == 404
    assert first_account_path() is None
    with pytest.raises(CommandError, match="already an account"):
        call_command("first_account")


def test_the_first_account_takes_on_studies_that_have_no_manager(client):
    study_made_by_a_command("earlier")
    client.post(first_account_path(), FOUNDER)
    study_made_by_a_command("later")
    assert [study.slug for study in client.get("/").context["adoptable"]] == ["later"]
    client.post("/studies/later/adopt/")
    for slug in ("earlier", "later"):
        assert client.get(f"/studies/{slug}/settings/").status_code == 200


def test_nobody_else_takes_on_a_study_and_nobody_takes_one_that_is_managed(manager, stranger):
    study_made_by_a_command("loaded")
    assert client_of(stranger).post("/studies/loaded/adopt/").status_code == 404
    User.objects.update(is_superuser=True)
    assert client_of(stranger).post("/studies/autumn/adopt/").status_code == 404


def test_five_wrong_passwords_pause_logins_until_a_reset(manager, capsys):
    assert [log_in("manager", "guess").status_code for _ in range(5)] == [200] * 4 + [429]
    locked = log_in("manager", PASSWORD)
    assert locked.status_code == 429
    assert "paused for 15 minutes" in locked.text
    assert log_in("manager", PASSWORD, REMOTE_ADDR="192.0.2.7").status_code == 302
    call_command("reset_link", "manager", "--url", "http://testserver")
    link = capsys.readouterr().out.strip()
    assert resets(link)
    assert log_in("manager", NEW).status_code == 302
    assert not resets(link)


def test_changing_the_password_logs_out_other_browsers(manager):
    here, elsewhere = client_of(manager), client_of(manager)
    here.post("/accounts/password/", NEW_TWICE | {"old_password": PASSWORD})
    assert (here.get("/").status_code, elsewhere.get("/").status_code) == (200, 302)


def test_changing_the_address_takes_the_password(manager):
    client, form = client_of(manager), {"email": "m@example.org"}
    assert "not your password" in client.post("/accounts/", form | {"password": "guess"}).text
    assert User.objects.get().email == ""
    client.post("/accounts/", form | {"password": PASSWORD})
    assert User.objects.get().email == "m@example.org"


def test_a_reset_is_mailed_once_and_does_not_tell_who_has_an_account(
    manager, client, settings, mailoutbox
):
    settings.EMAIL_HOST = "mail.example.org"
    cache.clear()
    User.objects.update(email="m@example.org")
    for address in ("m@example.org", "m@example.org", "nobody@example.org"):
        page = client.post("/accounts/reset/", {"email": address}, follow=True)
        assert "a link is on its way" in page.text
    (mail,) = mailoutbox
    assert resets(re.search(r"http\S+", mail.body)[0])


def test_without_a_mail_server_the_page_says_whom_to_ask(manager, client, mailoutbox):
    User.objects.update(email="m@example.org")
    assert "npidb reset_link" in client.post("/accounts/reset/", {"email": "m@example.org"}).text
    assert mailoutbox == []


def test_a_manager_resets_an_account_that_belongs_to_their_study_alone(manager, study, invitee):
    page = client_of(manager).post(f"/studies/autumn/members/{invitee.pk}/reset/")
    assert resets(page.context["link"])
    assert str(study.changes.first()) == "manager made a password reset link for ada"


def test_a_manager_cannot_reach_another_study_through_a_reset(manager, invitee, stranger):
    kept = issue_reset_link(actor=manager, user=invitee)
    set_roles(actor=stranger, user=invitee, roles=["collector"])
    assert not resets(kept)
    for actor in (manager, stranger):
        with pytest.raises(Forbidden, match="this study alone"):
            issue_reset_link(actor=actor, user=invitee)


def test_a_manager_cannot_reset_an_account_made_elsewhere_or_another_managers(
    manager, invitee, collector
):
    set_roles(actor=manager, user=invitee, roles=["manager"])
    for user in (invitee, collector.user):
        with pytest.raises(Forbidden):
            issue_reset_link(actor=manager, user=user)


def test_an_expired_form_gets_advice_and_a_way_on():
    page = Client(enforce_csrf_checks=True).post("/accounts/login/", FOUNDER)
    assert page.status_code == 403
    assert "copy anything you typed" in page.text
