"""What the benchmark's people do."""

import html
import re
import time
from collections.abc import Callable
from typing import NamedTuple
from urllib.parse import urljoin, urlsplit

import httpx
from django.urls import Resolver404, resolve, reverse

from api.urls import ROUTES, STUDY
from curation.access import Actor
from modelling.fits.forms import FitForm
from modelling.fits.plans import find_model

LINK = re.compile(r'<(?:a|img) [^>]*?(?:href|src)="([/?][^"#]*)|hx-get="([/?][^"]*)')
FILE = re.compile(r"\.(csv|json|nc|png|zip)$")


def seconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


class Page(NamedTuple):
    """The first visit may have drawn a figure or built a matrix that later ones reuse."""

    load: Callable[[], object]
    first_seconds: float


def pages_from(browser: httpx.Client, *starts: str) -> dict[str, Page]:
    """Each kind of page, figure, or part that htmx loads, that links lead to."""
    pages: dict[str, Page] = {}
    seen, waiting = set(), [(start, False) for start in starts]
    while waiting:
        address, by_htmx = waiting.pop(0)
        path = urlsplit(address).path
        try:
            name = f"{resolve(path).view_name}{' (part)' if by_htmx else ''}"
        except Resolver404:
            continue
        if name in seen or name in ("api:docs", "api:schema") or FILE.search(path):
            continue
        seen.add(name)
        request = browser.build_request(
            "GET", address, headers={"HX-Request": "true"} if by_htmx else {}
        )
        response = browser.send(request, follow_redirects=True).raise_for_status()
        if not response.history:
            pages[name] = Page(_sender(browser, request), response.elapsed.total_seconds())
        for link, part in LINK.findall(response.text):
            waiting.append((urljoin(response.url.path, html.unescape(link or part)), bool(part)))
    return pages


def _sender(browser: httpx.Client, request: httpx.Request) -> Callable[[], object]:
    return lambda: browser.send(request).raise_for_status()


def api_lists() -> list[str]:
    """The address of everything that the API gives of a study without an id."""
    return [
        reverse(f"api:{name}", args=["sharma"])
        for name, (route, view) in ROUTES.items()
        if re.fullmatch(f"{STUDY}/([a-z]+/)?", route) and hasattr(view, "get")
    ]


def fit_form_parts(actor: Actor) -> list[str]:
    """What the form for a new fit asks for, with the query that htmx would add."""
    form = FitForm(actor, find_model("sharma"))
    values = {field.html_name: field.value() for field in form} | {"release": 1}
    query = {name: value for name, value in values.items() if value is not None}
    return [reverse(name, args=["sharma"], query=query) for name in ("fit_check", "prior_preview")]


class Collector:
    """Works on their first open round, as the editor's script does."""

    def __init__(self, browser: httpx.Client) -> None:
        self.browser = browser
        tasks = browser.get("/api/v1/studies/sharma/rounds/?open=true").raise_for_status().json()
        self.round = tasks["results"][0]
        self.editor = f"/studies/sharma/work/{self.round['id']}/"
        self.version = self.round["version"]
        self.open_editor()

    def open_work(self) -> None:
        self.browser.get("/studies/sharma/work/").raise_for_status()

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
            self.open_work()
            self.open_editor()
            for step in ("save", "save", "save", "submit"):
                self.save(step)
        except httpx.HTTPError as error:
            return str(error)
        return None
