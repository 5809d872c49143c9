"""Servers that stop, and processes that are killed, while people work."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import httpx
import psycopg2
import pytest

from tests.helpers import entry, timeline_data, wait_for
from tests.hosting.installations import DEMO

pytestmark = pytest.mark.slow


def rows(postgres, query):
    with closing(psycopg2.connect(postgres.url)) as connection, connection.cursor() as cursor:
        cursor.execute(query)
        return cursor.fetchall()


def hand_out(manager, collectors):
    """A new region's curfew for each collector."""
    for name in collectors:
        manager.post(f"{DEMO}regions/", json={"code": name, "name": name}).raise_for_status()
        found = manager.get(f"{DEMO}timelines/", params={"region": name, "npi": "curfew"})
        work = {
            "timelines": [found.json()["results"][0]["id"]],
            "kind": "first",
            "collectors": [name],
        }
        manager.post(f"{DEMO}assignments/", json=work).raise_for_status()


def enter(collector, saves):
    """Save one more entry each time, then submit. Returns the timeline's id."""
    (round_,) = collector.get(f"{DEMO}rounds/?open=true").json()["results"]
    address = f"{DEMO}rounds/{round_['id']}/"
    entries = [entry(f"2024-10-{day:02}", f"2024-10-{day:02}") for day in range(1, saves + 1)]
    for count in range(1, saves + 1):
        body = {"version": round_["version"], "data": timeline_data(*entries[:count]).as_json()}
        round_ = collector.put(address, json=body).raise_for_status().json()
    collector.post(f"{address}submit/", json={"version": round_["version"]}).raise_for_status()
    return round_["timeline"]


@pytest.mark.parametrize("kind", ["embedded", "team"])
def test_twenty_collectors_save_at_once_and_lose_nothing(request, kind):
    installation, names = request.getfixturevalue(kind), [f"collector{n}" for n in range(20)]
    (manager,), collectors = (
        installation.members("manager", "ada"),
        installation.members("collector", *names),
    )
    installation.start_web()
    hand_out(manager, names)

    with ThreadPoolExecutor(20) as pool:
        timelines = list(pool.map(enter, collectors, [5] * 20))

    for timeline in timelines:
        history = manager.get(f"{DEMO}timelines/{timeline}/history/").json()["results"]
        stored = [len(change["after"]["entries"]) for change in history if change["after"]]
        assert stored == [5, 5, 4, 3, 2, 1]


def test_work_goes_on_without_redis_and_through_a_restart_of_postgres(team, postgres, redis):
    (manager,), (collector,) = team.members("manager", "ada"), team.members("collector", "ben")
    team.start_web()

    def unwritten_exports():
        return rows(postgres, "SELECT id FROM modelling_export WHERE status <> 'succeeded'")

    def cut_release():
        manager.post(f"{DEMO}releases/").raise_for_status()

    cut_release()  # Its exports' messages are in Redis, and are lost with it.
    lost = unwritten_exports()
    redis.stop()
    hand_out(manager, ["ben"])
    enter(collector, 1)
    cut_release()
    assert 0 < len(lost) < len(unwritten_exports())
    worker = team.start("worker")
    redis.start()
    wait_for(lambda: not unwritten_exports())

    redis.stop()  # This time under a worker that is connected.
    cut_release()
    redis.start()
    wait_for(lambda: not unwritten_exports())

    postgres.control("stop")
    assert manager.get("/healthz").status_code == 503
    postgres.control("start")
    cut_release()
    wait_for(lambda: not unwritten_exports())
    assert worker.poll() is None


@contextmanager
def killed_at_the_last_write(team, postgres):
    """Gives a function that makes a request and kills the server as it writes the history."""

    def interrupt(request):
        with ThreadPoolExecutor() as pool:
            response = pool.submit(request)
            wait_for(lambda: rows(postgres, "SELECT 1 FROM pg_locks WHERE NOT granted"))
            team.kill("web")
            with pytest.raises(httpx.TransportError):
                response.result()

    with closing(psycopg2.connect(postgres.url)) as holder:
        holder.cursor().execute("LOCK curation_change IN SHARE MODE")
        yield interrupt


def test_killing_the_server_mid_release_or_mid_import_leaves_all_or_nothing(team, postgres):
    (manager,) = team.members("manager", "ada")
    tables = ("release", "releasepart", "round", "entry", "change")
    census = "SELECT " + ", ".join(f"(SELECT count(*) FROM curation_{table})" for table in tables)
    before = rows(postgres, census)
    upload = {
        "data": {"kind": "entries", "confirmed": "true"},
        "files": {"files": b"region,npi,start,end\nW5,curfew,2024-10-01,\nW5,venues,2024-10-02,\n"},
    }
    for request in (
        lambda: manager.post(f"{DEMO}releases/"),
        lambda: manager.post(f"{DEMO}imports/", **upload),
    ):
        team.start_web()
        with killed_at_the_last_write(team, postgres) as interrupt:
            interrupt(request)
        assert rows(postgres, census) == before

    team.start("worker")
    team.start_web()
    wait_for(lambda: manager.get(f"{DEMO}entries/?region=W5").json()["count"])
    assert manager.get(f"{DEMO}entries/?region=W5").json()["count"] == 2
