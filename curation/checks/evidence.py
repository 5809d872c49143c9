"""Checks of one timeline's sources, quotes and comments."""

import re
from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from textwrap import shorten

from curation.checks.registry import MOST_FAULTS_LISTED, Fault, Scope, check
from curation.checks.subjects import Version
from curation.content import EntryData, Evidence
from curation.validation import host_of
from curation.wording import in_words, period_in_words

PLACEHOLDER = re.compile(
    r"\W*(test(ing)?( ?\d+)?|to ?do|tb[acd]|fix ?me|x{2,}|asdf\w*|foo(bar)?|dummy|placeholder"
    r"|lorem ipsum.*|(add|insert) (quote|source|link|text)( here)?|\?+|\.{3}|…)\W*",
    re.IGNORECASE | re.DOTALL,
)
LONGEST_PLACEHOLDER = 500
HOST = re.compile(r"([\w-]+\.)+[^\W\d_][\w-]+\.?")


@check(Scope.TIMELINE, "No source for a start")
def missing_source(version: Version) -> Iterator[Fault]:
    """Every entry needs a source that shows when the measure began."""
    claims = list(_claims(version))
    bare = [(path, entry) for path, entry in claims if not _has_source(entry.start_evidence)]
    if len(bare) == len(claims) > MOST_FAULTS_LISTED:  # As when imported from a daily table.
        start, end = bare[0][1].start, bare[-1][1].end
        yield Fault("None of the entries has a source.", start, end, f"{bare[0][0]}.start_evidence")
        return
    for path, entry in bare:
        message = f"The entry {period_in_words(entry)} has no source for its start."
        yield Fault(message, entry.start, entry.end, f"{path}.start_evidence")


@check(Scope.TIMELINE, "No source for an end")
def missing_end_source(version: Version) -> Iterator[Fault]:
    """The measure is lifted inside the window, and only its start has a source. An entry that
    another follows on the next day needs no more.
    """
    window = version.window
    for path, entry in _claims(version):
        if entry.end and window.start <= entry.end < window.end:
            lifted = version.in_force[window.index(entry.end) + 1] is False
            if lifted and _has_source(entry.start_evidence) and not _has_source(entry.end_evidence):
                message = f"The end on {in_words(entry.end)} has no source."
                yield Fault(message, entry.start, entry.end, f"{path}.end_evidence")


@check(Scope.TIMELINE, "No source for “never in force”")
def unsupported_never(version: Version) -> Iterator[Fault]:
    """That a measure never applied is a claim too. Without a source it may mean that nobody
    looked, yet it is exported as 0.
    """
    data = version.data
    if data.never_in_force and not _has_source(data.evidence):
        remark = (
            f" The comment reads {_quoted(data.evidence.comment)}." if data.evidence.comment else ""
        )
        message = f"“Never in force” has no source.{remark}"
        yield Fault(message, version.window.start, version.window.end, "evidence")


@check(Scope.TIMELINE, "No quote for a start")
def missing_quote(version: Version) -> Iterator[Fault]:
    """Pages change and vanish. A quote keeps the words that the entry rests on."""
    for path, entry in _claims(version):
        evidence = entry.start_evidence
        if _has_source(evidence) and not any(c.quote.strip() for c in evidence.citations):
            message = f"The entry {period_in_words(entry)} has a source but no quote."
            yield Fault(message, entry.start, entry.end, f"{path}.start_evidence")


@check(Scope.TIMELINE, "Malformed address")
def malformed_address(version: Version) -> Iterator[Fault]:
    """The address cannot be opened as it stands. A source with no address belongs in the title."""
    for path, evidence, start, end in _all_evidence(version):
        addresses = (a for c in evidence.citations for a in (c.url, c.archived_url) if a)
        for address in dict.fromkeys(addresses):
            if not _is_address(address):
                yield Fault(f"{_quoted(address)} is not a web address.", start, end, path, address)


@check(Scope.TIMELINE, "Placeholder text")
def placeholder_text(version: Version) -> Iterator[Fault]:
    """Text such as “TEST” or “to do” stands where evidence should be."""
    texts = [
        ("description", entry.description, f"{path}.description", entry.start, entry.end)
        for path, entry in version.entries()
    ]
    for path, evidence, start, end in _all_evidence(version):
        texts.append(("comment", evidence.comment, path, start, end))
        for citation in evidence.citations:
            texts.append(("quote", citation.quote, path, start, end))
            texts.append(("title", citation.title, path, start, end))
    for name, text, path, start, end in texts:
        # Agreeing rounds' comments are joined, so each paragraph is judged alone.
        for part in filter(_is_placeholder, text.split("\n\n") if text else ()):
            yield Fault(f"The {name} reads {_quoted(part)}.", start, end, path, name + part)


def _claims(version: Version) -> Iterator[tuple[str, EntryData]]:
    """The entries that say something. One whose value is unknown has nothing to prove."""
    return ((path, entry) for path, entry in version.entries() if entry.value is not None)


def _all_evidence(version: Version) -> Iterator[tuple[str, Evidence, date | None, date | None]]:
    yield "evidence", version.data.evidence, None, None
    for path, entry in version.entries():
        yield f"{path}.start_evidence", entry.start_evidence, entry.start, entry.end
        yield f"{path}.end_evidence", entry.end_evidence, entry.start, entry.end


def _has_source(evidence: Evidence) -> bool:
    return any((c.url + c.archived_url + c.title).strip() for c in evidence.citations)


def _is_placeholder(text: str) -> bool:
    return len(text) <= LONGEST_PLACEHOLDER and bool(PLACEHOLDER.fullmatch(text))


@lru_cache(maxsize=4096)
def _is_address(text: str) -> bool:
    return bool(HOST.fullmatch(host_of(text)))


def _quoted(text: str) -> str:
    return f"“{shorten(text, 120, placeholder='…').removeprefix('…') or text[:120] + '…'}”"
