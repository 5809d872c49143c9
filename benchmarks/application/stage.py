"""A throwaway database, a study with work under way, and a server for it."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from io import BytesIO
from urllib.parse import urlsplit

import httpx
import pandas as pd
from django.conf import settings
from django.contrib.auth.models import User
from django.db import connection
from django.test import Client

from api.tokens import create_token
from curation.access import Actor
from curation.actions.assignments import share_out_rounds
from curation.actions.members import set_roles
from curation.actions.rounds import import_rounds
from curation.content import TimelineData
from curation.models.jobs import Job
from curation.snapshot import Snapshot

COLLECTORS = 50
IMPORTED_ROWS = 4000
HASTY = {"chains": 1, "warmup": 20, "draws": 400, "tree_depth": 1}
PRIOR = {"label": "R0", "path": "settings.r0.mean", "values": [1.6]}
GRID = {"title": "One prior", "analyses": [{"name": "Priors", "kind": "priors", "vary": [PRIOR]}]}


@contextmanager
def scratch_database() -> Iterator[str]:
    """Gives its address, for other processes."""
    name = f"npidb_bench_{os.getpid()}"
    if settings.EMBEDDED_DATABASE:
        name = str(settings.NPIDB_HOME / f"{name}.sqlite3")
        url = f"sqlite:///{name}"
    else:
        url = urlsplit(os.environ["DATABASE_URL"])._replace(path=f"/{name}").geturl()
    original = connection.settings_dict["NAME"]
    connection.settings_dict["TEST"]["NAME"] = name
    connection.creation.create_test_db(verbosity=0, autoclobber=True, serialize=False)
    try:
        yield url
    finally:
        connection.creation.destroy_test_db(original, verbosity=0)
        shutil.rmtree(settings.MEDIA_ROOT, ignore_errors=True)


def enlarged(snapshot: Snapshot, scale: int) -> Snapshot:
    """Every region, countries included, `scale` times over."""
    tags = ["", *(f" {copy}" for copy in range(2, scale + 1))]
    regions = [
        region.model_copy(
            update={
                "code": region.code + tag,
                "name": region.name + tag,
                "parent": region.parent and region.parent + tag,
                "aliases": (),
            }
        )
        for tag in tags
        for region in snapshot.regions
    ]
    by_region = {
        part: {code + tag: value for tag in tags for code, value in getattr(snapshot, part).items()}
        for part in ("timelines", "counts")
    }
    return snapshot.model_copy(update={"regions": tuple(regions), **by_region})


def put_to_work(manager: Actor, snapshot: Snapshot) -> list[User]:
    """Hand out a seventh of the timelines, and enter the rest twice: a seventh in conflict."""
    timelines = list(manager.study.timelines.select_related("region", "definition").order_by("pk"))
    handed_out, disputed = timelines[5::7], timelines[::7]
    first = {t: snapshot.timelines[t.region.code][t.definition.code] for t in timelines}
    for timeline in handed_out:
        del first[timeline]
    import_rounds(actor=manager, kind="first", contents=first)
    late = {timeline: _a_day_late(first[timeline]) for timeline in disputed}
    import_rounds(actor=manager, kind="second", contents=first | late)
    collectors = [member(manager, f"collector-{n}", "collector") for n in range(COLLECTORS)]
    share_out_rounds(
        actor=manager,
        timelines=handed_out,
        kind="first",
        collectors=collectors,
        even_if_unneeded=True,
    )
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")  # As autovacuum would, a minute or so later.
    return collectors


def _a_day_late(data: TimelineData) -> TimelineData:
    entries = [
        entry.model_copy(update={"start": entry.start + timedelta(days=1)})
        if entry.start and entry.start != entry.end
        else entry
        for entry in data.entries
    ]
    return data.model_copy(update={"entries": tuple(entries)})


def member(manager: Actor, username: str, role: str) -> User:
    user = User.objects.create_user(username)
    set_roles(actor=manager, user=user, roles=[role])
    return user


@contextmanager
def server(*command: str, **environment: str) -> Iterator[str]:
    """Run a Python program whose first line of output holds its address, and give that."""
    with subprocess.Popen(
        [sys.executable, *command], env=os.environ | environment, stdout=subprocess.PIPE, text=True
    ) as process:
        assert process.stdout
        try:
            yield next(word for word in process.stdout.readline().split() if "://" in word)
        finally:
            process.terminate()


def browser_of(user: User, address: str) -> httpx.Client:
    """Logged in for pages, and with a token for the API."""
    session = Client()
    session.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    return httpx.Client(
        base_url=address,
        cookies={"sessionid": session.cookies["sessionid"].value},
        headers={"Authorization": f"Token {create_token(user=user, name='benchmark')}"},
        timeout=600,
        trust_env=False,
    )


def finish_some_work(browser: httpx.Client) -> None:
    """Leave an import's preview, a fit and a sweep to look at. The fits' draws mean nothing."""
    study = "/api/v1/studies/sharma"
    entries = browser.get(f"{study}/releases/1/entries.csv").raise_for_status().content
    some = pd.read_csv(BytesIO(entries), dtype=str, nrows=IMPORTED_ROWS).to_csv(index=False)
    files = {"files": ("entries.csv", some)}
    browser.post(f"{study}/imports/", data={"kind": "entries"}, files=files).raise_for_status()
    fit = browser.post(f"{study}/fits/", json={"model": "sharma", "sampler": HASTY})
    base = _awaited(browser, "fits", fit)
    _awaited(browser, "sweeps", browser.post(f"{study}/sweeps/", json={"base": base, "grid": GRID}))


def _awaited(browser: httpx.Client, kind: str, started: httpx.Response) -> int:
    pk = started.raise_for_status().json()["id"]
    while (job := browser.get(f"/api/v1/{kind}/{pk}/").json())["status"] in Job.UNFINISHED:
        time.sleep(1)
    if job["status"] != Job.Status.SUCCEEDED:
        raise RuntimeError(f"{kind}/{pk} ended as {job['status']}: {job.get('error')}")
    return pk
