"""Stored files, sent only to a client that does not have them yet."""

from collections.abc import Callable

from django.core.files import File
from django.http import FileResponse, HttpRequest, HttpResponseBase
from django.utils.cache import get_conditional_response

from curation.models import Release
from curation.releases.packages import package_file, package_name


def download(
    request: HttpRequest, file: Callable[[], File], *, name: str, etag: str, content_type: str
) -> HttpResponseBase:
    """The file with its ETag, or 304 without calling for the file."""
    response = get_conditional_response(request, etag=f'"{etag}"') or FileResponse(
        file().open("rb"), as_attachment=True, filename=name, content_type=content_type
    )
    response["ETag"] = f'"{etag}"'
    # Rights can be withdrawn, and "latest" moves on, so a cache must ask every time.
    response["Cache-Control"] = "private, no-cache"
    return response


def package_response(request: HttpRequest, release: Release) -> HttpResponseBase:
    return download(
        request,
        lambda: package_file(release),
        name=f"{package_name(release)}.zip",
        etag=f"{release.number}-{release.content_hash}",
        content_type="application/zip",
    )
