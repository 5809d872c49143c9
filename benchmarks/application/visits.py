"""What the benchmark's people do."""

import html
import re
import time
from collections.abc import Callable
from urllib.parse import urljoin, urlsplit

import httpx
from django.urls import Resolver404, resolve

LINK = re.compile(r'<a [^>]*?href="([/?][^"#]*)|hx-get="([/?][^"]*)')
FILE = re.compile(r"\.(csv|json|nc|png|svg|zip)$")


def seconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def pages_from(browser: httpx.Client, start: str) -> dict[str, Callable[[], object]]:
    """A way to load each kind of page, or part that htmx loads, that links lead to."""
    loaders: dict[str, Callable[[], object]] = {}
    seen, waiting = set(), [(start, False)]
    while waiting:
        address, by_htmx = waiting.pop(0)
        path = urlsplit(address).path
        try:
            name = f"{resolve(path).view_name}{' (part)' if by_htmx else ''}"
        except Resolver404:
            continue
        if name in seen or name.startswith("api:") or FILE.search(path):
            continue
        seen.add(name)
        request = browser.build_request(
            "GET", address, headers={"HX-Request": "true"} if by_htmx else {}
        )
        response = browser.send(request, follow_redirects=True).raise_for_status()
        if not response.history:
            loaders[name] = _sender(browser, request)
        for link, part in LINK.findall(response.text):
            waiting.append((urljoin(response.url.path, html.unescape(link or part)), bool(part)))
    return loaders


def _sender(browser: httpx.Client, request: httpx.Request) -> Callable[[], object]:
    return lambda: browser.send(request).raise_for_status()


class Collector:
    """Works on their first open round, as the editor's script does."""

    def __init__(self, browser: httpx.Client) -> None:
        self.browser = browser
        tasks = browser.get("/api/v1/studies/sharma/rounds/?open=true").raise_for_status().json()
        self.round = tasks["results"][0]
        self.editor = f"/studies/sharma/work/{self.round['id']}/"
        self.version = self.round["version"]
        self.open_editor()

    def open_editor(self) -> None:
        self.browser.get(self.editor).raise_for_status()

    def save(self, step: str = "save") -> None:
        citation = {"url": "https://gov.example/order", "quote": f"Wording {self.version}."}
        entry = {
            "start": "5 October 2020",
            "still_in_force": True,
            "value": "1",
            "start_evidence": {"citations": [citation]},
        }
        response = self.browser.post(
            f"{self.editor}{step}/",
            json={"version": self.version, "draft": {"entries": [entry]}},
            headers={"X-CSRFToken": self.browser.cookies["csrftoken"]},
        )
        answer = response.raise_for_status().json()
        if "refusal" in answer:
            raise httpx.HTTPError(answer["refusal"])
        self.version = answer.get("version")

    def work(self) -> str | None:
        """A task from start to finish, with no pause. Returns the error, if there was one."""
        try:
            self.browser.get("/studies/sharma/work/").raise_for_status()
            self.open_editor()
            for step in ("save", "save", "save", "submit"):
                self.save(step)
        except httpx.HTTPError as error:
            return str(error)
        return None
