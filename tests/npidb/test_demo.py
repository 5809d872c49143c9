from collections import Counter

import pytest
from django.contrib.auth.models import User

from curation.access import Actor
from curation.actions.accounts import first_account_path
from curation.errors import Refusal
from curation.models import Study
from modelling.actions.fits import start_fit
from modelling.models.fits import Fit
from npidb.demo import accounts, world
from npidb.demo.study import ensure_demo_study


def test_the_demo_is_labelled_and_has_work_at_every_stage(db):
    accounts.open_accounts()
    ensure_demo_study()
    ensure_demo_study()

    study = Study.objects.get()
    assert study.simulated
    stages = Counter(study.timelines.values_list("status", flat=True))
    assert stages == {"final": 61, "in_conflict": 4, "awaiting_second": 4, "unentered": 6}
    fit = Fit.objects.get()
    assert (fit.status, fit.simulated) == ("queued", True)
    assert set(fit.plan.matrix.features) == set(world.TRUE_EFFECTS)
    released, truth = fit.release.snapshot(), world.true_world()
    for region, timelines in released.timelines.items():
        for npi in timelines:
            assert released.daily_states(region, npi) == truth.daily_states(region, npi)


def test_demo_accounts_work_only_while_the_demo_runs(client, db):
    def logs_in(password):
        credentials = {"username": "demo-manager", "password": password}
        return client.post("/accounts/login/", credentials).status_code == 302

    password = accounts.open_accounts()
    assert logs_in(password)
    accounts.close_accounts()
    assert client.get("/").status_code == 302
    assert not logs_in(password)
    assert first_account_path()


def test_the_demo_takes_over_nobodys_account(db):
    User.objects.create_user("demo-reviewer")
    with pytest.raises(Refusal, match="someone's own account"):
        accounts.open_accounts()


def test_every_paper_s_model_accepts_the_demo(db):
    accounts.open_accounts()
    ensure_demo_study()
    for model in ("brauner", "banholzer", "ge"):
        assert start_fit(actor=Actor.command("demo"), model=model).status == "queued"
