"""Short ways to write what many tests need."""

import os
import socket
import time
from datetime import date
from pathlib import Path

import pytest

from curation.content import Citation, EntryData, Evidence, TimelineData

ROOT = Path(__file__).parent.parent
PASSWORD = "correct horse battery"


def cited(quote="By order of the ministry.", url="https://gov.example/order"):
    return Evidence(citations=[Citation(url=url, quote=quote)])


def entry(start, end=None, value=1, **more):
    """An entry between ISO dates, with evidence."""
    evidence = {"start_evidence": cited(), "end_evidence": cited() if end else Evidence()}
    start, end = (day and date.fromisoformat(day) for day in (start, end))
    return EntryData(start=start, end=end, value=value, **(evidence | more))


def timeline_data(*entries):
    """A timeline of these entries; with none, one that was never in force."""
    if entries:
        return TimelineData(entries=entries)
    return TimelineData(never_in_force=True, evidence=cited("No such order was made."))


def missing(what):
    """Skip for want of something on a developer's machine. CI must have everything."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(what)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=120):
    """The first true result of `condition`. The limit only guards against hanging."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting after {seconds} s"
        time.sleep(0.1)
    return result
