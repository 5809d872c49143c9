from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from django.contrib.auth.models import User
from django.core import serializers
from django.core.management import call_command
from django.db import connection
from django.utils import timezone

from curation.access import Actor
from curation.actions.invitations import invite, join_with_new_account
from curation.actions.members import set_roles
from curation.errors import Forbidden, NotFound
from tests.fixtures.studies import client_of, join
from tests.helpers import PASSWORD

NEWCOMER = {"username": "ada", "password": PASSWORD, "repeated": PASSWORD}


@pytest.fixture
def link(manager):
    return invite(actor=manager, roles=["collector", "reviewer"])


def secret_in(link):
    return link.split("/")[-2]


def test_a_link_makes_an_account_with_its_roles_and_works_once(manager, client):
    form = {"roles": ["collector", "analyst"], "days": 7}
    link = client_of(manager).post("/studies/autumn/members/", form).context["link"]
    assert "Join Autumn study" in client.get(link).text
    assert client.post(link, NEWCOMER).url == "/studies/autumn/"
    assert client.get("/studies/autumn/codebook/").context["actor"].roles == set(form["roles"])
    client.logout()
    assert client.post(link, NEWCOMER | {"username": "eve"}).status_code == 404
    assert not User.objects.filter(username="eve").exists()


def test_a_member_keeps_their_roles_and_looking_does_not_use_the_link(link, analyst):
    client_of(analyst).get(link)
    client_of(analyst).post(link)
    assert Actor.member(analyst.user, "autumn").roles == {"analyst", "collector", "reviewer"}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"username": "MANAGER"}, "already has this username"),
        ({"username": "a b"}, "Enter a valid username"),
        ({"repeated": "other"}, "passwords differ"),
        ({"password": "password", "repeated": "password"}, "too common"),
    ],
)
def test_a_bad_account_is_explained_and_leaves_the_link_usable(link, study, client, fields, cause):
    assert cause in client.post(link, NEWCOMER | fields).text
    assert (User.objects.count(), study.invitations.usable().count()) == (1, 1)


def test_the_secret_is_not_stored(link, study):
    stored = serializers.serialize("json", [*study.invitations.all(), *study.changes.all()])
    assert secret_in(link) not in stored


def test_a_link_expires(link, client, monkeypatch):
    later = timezone.now() + timedelta(days=7, minutes=1)
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert client.get(link).status_code == 404


def test_a_link_can_be_withdrawn_by_its_own_study_only(link, manager, study, stranger, client):
    path = f"invitations/{study.invitations.get().pk}/revoke/"
    assert client_of(stranger).post(f"/studies/elsewhere/{path}").status_code == 404
    assert client.get(link).status_code == 200
    client_of(manager).post(f"/studies/autumn/{path}")
    assert client.get(link).status_code == 404


def test_a_departing_manager_cannot_return_by_a_link_they_kept(manager):
    leaver = join(manager, "leaver", "manager")
    link = invite(actor=leaver, roles=["manager"])
    set_roles(actor=manager, user=leaver.user, roles=[])
    assert client_of(leaver).post(link).status_code == 404


def test_only_a_manager_invites(reviewer):
    with pytest.raises(Forbidden):
        invite(actor=reviewer, roles=["manager"])


def test_the_command_prints_a_working_link(study, client, capsys):
    call_command("invite", "autumn", "--role", "manager", "--url", "http://testserver/")
    client.post(capsys.readouterr().out.strip(), NEWCOMER)
    assert study.memberships.get(user__username="ada").role == "manager"


@pytest.mark.django_db(transaction=True)
def test_of_two_people_with_one_link_only_one_joins(link):
    together = Barrier(2)

    def joins(username):
        together.wait()
        try:
            return join_with_new_account(
                secret=secret_in(link), username=username, password=PASSWORD
            )
        except NotFound:
            return None
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as threads:
        joined = [user for user in threads.map(joins, ["ada", "eve"]) if user]
    assert len(joined) == 1
    assert list(User.objects.exclude(username="manager")) == joined
