"""A release's tables as CSV."""

from django.http import FileResponse, HttpRequest, HttpResponseBase
from django.utils.cache import get_conditional_response
from django.views.decorators.http import require_safe

from curation.access import Actor
from curation.views.decorators import public_view
from modelling.actions.exports import fetch_export


@require_safe
@public_view
def release_export(request: HttpRequest, actor: Actor, number: int, table: str) -> HttpResponseBase:
    return export_response(request, actor, number, table, request.GET.get("recipe"))


def export_response(
    request: HttpRequest, actor: Actor, number: int | str, table: str, recipe: str | None
) -> HttpResponseBase:
    """The CSV with its ETag, or 304 if the client has it. `number` may be "latest"."""
    release = actor.release(number)
    export = fetch_export(actor=actor, release=release, table=table, recipe=recipe)
    name = "-".join(filter(None, [actor.study.slug, str(release.number), table, recipe]))
    response = get_conditional_response(request, etag=export.etag) or FileResponse(
        export.file.open("rb"),
        as_attachment=True,
        filename=f"{name}.csv",
        content_type="text/csv; charset=utf-8",
    )
    response["ETag"] = export.etag
    # Rights can be withdrawn, and "latest" moves on, so a cache must ask every time.
    response["Cache-Control"] = "private, no-cache"
    return response
