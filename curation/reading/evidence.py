"""Evidence as spreadsheet cells hold it, and back."""

import re
from functools import lru_cache
from typing import NamedTuple

from curation.content import Citation, Evidence, joined
from curation.reading.text import is_missing, trimmed

_ADDRESS = re.compile(r"https?://(?:(?![,;]https?://)[^\s<>“”])+", re.IGNORECASE)
_BETWEEN_ADDRESSES = re.compile(r"\(?\d+[.)]|\band\b|\W")


class EvidenceCells(NamedTuple):
    source: str = ""
    quote: str = ""
    archived_source: str = ""
    source_title: str = ""
    comment: str = ""


def addresses_in(text: str) -> list[str]:
    found = []
    for match in _ADDRESS.finditer(text):
        address = match[0].rstrip(".,;:\"'")
        if address.endswith(")") and address.count(")") > address.count("("):
            address = address[:-1].rstrip(".,;")
        found.append(address)
    return list(dict.fromkeys(found))


def from_cells(cells: EvidenceCells) -> Evidence:
    """One citation for each address, the first with the quote. Words among addresses are kept."""
    addresses = addresses_in(cells.source)
    comment = cells.comment
    if not addresses or (len(addresses) == 1 and len(cells.source.split()) == 1):
        addresses = [cells.source]
    elif _BETWEEN_ADDRESSES.sub("", _ADDRESS.sub("", cells.source)):
        comment = joined([comment, f"Sources as given: {cells.source}"])
    first = Citation(
        url=addresses[0],
        archived_url=cells.archived_source,
        title=cells.source_title,
        quote=cells.quote,
    )
    others = [Citation(url=address) for address in addresses[1:]]
    return Evidence(citations=(first, *others) if any(cells[:4]) else (), comment=comment)


@lru_cache(maxsize=256)  # Sheets repeat a national source in every region.
def from_sheet(sources: str, quote: str) -> Evidence:
    """As `from_cells`, where a source may also be described in words."""
    if _ADDRESS.search(sources):
        return from_cells(EvidenceCells(sources, quote))
    return from_cells(
        EvidenceCells(quote=quote, source_title="" if is_missing(sources) else sources)
    )


def as_cells(evidence: Evidence) -> EvidenceCells:
    def gathered(field: str, separator: str) -> str:
        texts = (trimmed(getattr(citation, field)) for citation in evidence.citations)
        return separator.join(dict.fromkeys(filter(None, texts)))

    return EvidenceCells(
        source=gathered("url", "\n"),
        quote=gathered("quote", "\n\n"),
        archived_source=gathered("archived_url", "\n"),
        source_title=gathered("title", "\n"),
        comment=trimmed(evidence.comment),
    )
