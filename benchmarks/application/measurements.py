"""Each figure, beside its target."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

import httpx
import numpy as np
from django.conf import settings
from django.db import connection

from benchmarks.application import stage
from benchmarks.application.visits import (
    Collector,
    Page,
    api_lists,
    fit_form_parts,
    pages_from,
    seconds,
)
from curation.access import Actor
from curation.actions.findings import check_study
from curation.actions.loading import load_snapshot
from curation.loaders.catalogue import read_published
from curation.snapshot import Snapshot
from modelling.actions.exports import fetch_export

REPEATS = 20
SLOWEST_SHOWN = 5
MOST_GROWTH = 1.2  # Bulk work may take this much longer per region in a larger study.
STATIC_SERVER = """
import sys, waitress, whitenoise
server = waitress.create_server(whitenoise.WhiteNoise(None, sys.argv[1]), host="127.0.0.1", port=0)
print(f"http://127.0.0.1:{server.effective_port}", flush=True)
server.run()
"""


@dataclass
class Report:
    missed: int = 0
    bulk_seconds: dict[str, float] = field(default_factory=dict)

    def line(self, name: str, value: float, unit: str, target: float | None) -> None:
        is_missed = target is not None and value > target
        self.missed += is_missed
        aim = "" if target is None else f"target {target:.4g}{'  MISSED' if is_missed else ''}"
        print(f"  {name:<52}{value:9.2f} {unit:<6}{aim}", flush=True)

    def bulk(self, name: str, value: float, scale: int, target: float) -> None:
        if scale == 1:
            self.bulk_seconds[name] = value
            self.line(name, value, "s", target)
        else:
            real = self.bulk_seconds.get(name)
            self.line(name, value, "s", real and real * scale * MOST_GROWTH)


def measure(folder: Path, scale: int, report: Report) -> None:
    print(f"{connection.display_name}, {114 * scale:,} regions", flush=True)
    with stage.scratch_database() as url:
        snapshot = _bulk_work(folder, scale, report)
        founder = Actor.command("sharma")
        manager = stage.member(founder, "manager", "manager")
        users = stage.put_to_work(founder, snapshot)
        with stage.server("-m", "npidb", "serve", "--port", "0", DATABASE_URL=url) as address:
            browser = stage.browser_of(manager, address)
            first, *others = (Collector(stage.browser_of(user, address)) for user in users)
            for table in ("entries", "daily", "counts"):  # So that the worker has nothing left.
                browser.get(f"/api/v1/studies/sharma/releases/1/{table}.csv").raise_for_status()
            _second_download(browser, report)
            report.line("Saving an entry, p95", _p95(first.save), "ms", 100 if scale == 1 else None)
            stage.finish_some_work(browser)
            pages = pages_from(browser, "/", *api_lists(), *fit_form_parts(founder))
            for name, load in (("my_work", first.open_work), ("round_edit", first.open_editor)):
                pages[name] = Page(load, seconds(load))  # The manager has no rounds to show.
            _pages(pages, 200 if scale == 1 else 500, report)
            _crowd(browser, [first, *others], report)


def _bulk_work(folder: Path, scale: int, report: Report) -> Snapshot:
    started = time.perf_counter()
    real = read_published("sharma", folder).snapshot()
    reading = time.perf_counter() - started
    snapshot = stage.enlarged(real, scale)
    storing = seconds(lambda: load_snapshot(snapshot=snapshot, reason="A benchmark."))
    if scale == 1:
        report.line("Loading the seven sheets", reading + storing, "s", 10)
    report.bulk("Storing, checking and releasing them", storing, scale, 10)
    actor = Actor.command("sharma")
    report.bulk("All checks", seconds(lambda: check_study(actor=actor)), scale, 2)
    export = seconds(lambda: fetch_export(actor=actor, table="features"))
    report.bulk("Building the feature CSV", export, scale, 1)
    return snapshot


def _second_download(browser: httpx.Client, report: Report) -> None:
    address = "/api/v1/studies/sharma/releases/1/features.csv"
    folder = settings.NPIDB_HOME / "static"
    folder.mkdir(exist_ok=True)
    (folder / "same.csv").write_bytes(browser.get(address).raise_for_status().content)
    with stage.server("-c", STATIC_SERVER, str(folder)) as other:
        served = median(_timings(lambda: browser.get(address).raise_for_status()))
        static = median(_timings(lambda: browser.get(f"{other}/same.csv").raise_for_status()))
    report.line(
        f"Serving it again, against {static:.0f} ms for a static file", served, "ms", 2 * static
    )


def _pages(pages: dict[str, Page], target: float, report: Report) -> None:
    ranked = sorted(((_p95(page.load), name) for name, page in pages.items()), reverse=True)
    report.line(
        f"Median of {len(ranked)} kinds of page, p95", ranked[len(ranked) // 2][0], "ms", None
    )
    for place, (milliseconds, name) in enumerate(ranked):
        if place < SLOWEST_SHOWN or milliseconds > target:
            report.line(f"  {name}, p95", milliseconds, "ms", target)
    for name in sorted(pages, key=lambda name: -pages[name].first_seconds)[:SLOWEST_SHOWN]:
        report.line(f"  {name}, first visit", pages[name].first_seconds, "s", None)


def _crowd(browser: httpx.Client, collectors: list[Collector], report: Report) -> None:
    fit = browser.post("/api/v1/studies/sharma/fits/", json={"model": "sharma"})
    address = f"/api/v1/fits/{fit.raise_for_status().json()['id']}/"
    while (state := browser.get(address).json())["progress"] is None and not state["error"]:
        time.sleep(1)
    with ThreadPoolExecutor(len(collectors)) as pool:
        errors = [error for error in pool.map(Collector.work, collectors) if error]
    browser.post(f"{address}cancel/").raise_for_status()  # Refused unless it ran throughout.
    report.line(f"Errors among {len(collectors)} people while a fit runs", len(errors), "", 0)


def _timings(action: Callable[[], object]) -> list[float]:
    """Milliseconds. Something that takes seconds is repeated only three times."""
    timings: list[float] = []
    while len(timings) < 3 or (len(timings) < REPEATS and sum(timings) < 5000):
        timings.append(1000 * seconds(action))
    return timings


def _p95(action: Callable[[], object]) -> float:
    return float(np.percentile(_timings(action), 95))
