"""Answering a request for a figure, which is drawn once and then kept."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from django.conf import settings
from django.core.cache.backends.filebased import FileBasedCache
from django.http import HttpRequest, HttpResponse
from django.utils.cache import get_conditional_response
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from curation.errors import NotFound
from modelling.figures.style import Caption, render

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CONTENT_TYPES = {"svg": "image/svg+xml", "png": "image/png"}
MOST_KEPT = 2000


def figure_response(
    request: HttpRequest,
    draw: Callable[[], "Figure"],
    *,
    key: object,
    name: str,
    image_format: str,
    caption: Caption,
) -> HttpResponse:
    """The `repr` of `key` must differ whenever what `draw` draws does. `name` names the file."""
    if image_format not in CONTENT_TYPES:
        raise NotFound(f"Figures come as {' or '.join(CONTENT_TYPES)}.")
    identity = repr((key, name, image_format, caption, _drawing_code()))
    etag = f'"{hashlib.sha256(identity.encode()).hexdigest()}"'
    if unchanged := get_conditional_response(request, etag):
        return unchanged
    kept = FileBasedCache(
        str(settings.NPIDB_HOME / "cache" / "figures"), {"OPTIONS": {"MAX_ENTRIES": MOST_KEPT}}
    )
    image = kept.get_or_set(etag, lambda: render(draw, caption, image_format), timeout=None)
    headers = {
        # The browser asks each time, so that someone who has lost access gets no answer.
        "Cache-Control": "private, no-cache",
        "Content-Disposition": content_disposition_header(False, f"{slugify(name)}.{image_format}"),
        "ETag": etag,
    }
    return HttpResponse(image, content_type=CONTENT_TYPES[image_format], headers=headers)


@cache
def _drawing_code() -> str:
    """Changes with this package's code, so that an upgrade draws afresh."""
    modules = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(module.read_bytes() for module in modules)).hexdigest()
