"""A release's tables as CSV."""

from django.http import HttpRequest, HttpResponseBase
from django.views.decorators.http import require_safe

from curation.access import Actor
from curation.views.decorators import public_view
from curation.views.downloads import download
from modelling.actions.exports import fetch_export


@require_safe
@public_view
def release_export(request: HttpRequest, actor: Actor, number: int, table: str) -> HttpResponseBase:
    return export_response(request, actor, number, table, request.GET.get("recipe"))


def export_response(
    request: HttpRequest, actor: Actor, number: int | str, table: str, recipe: str | None
) -> HttpResponseBase:
    """The CSV with its ETag, or 304 if the client has it. `number` may be "latest"."""
    export = fetch_export(actor=actor, release=number, table=table, recipe=recipe)
    name = "-".join(filter(None, [actor.study.slug, str(export.release.number), table, recipe]))
    return download(
        request,
        lambda: export.file,
        name=f"{name}.csv",
        etag=export.content_hash,
        content_type="text/csv; charset=utf-8",
    )
