"""The JSON that the editor and the conflict page exchange with their scripts."""

from collections.abc import Iterable
from functools import wraps
from typing import Any, Generic, TypeVar

import pydantic
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST

from curation.charts import TimelineChart
from curation.errors import Refusal, problems_in
from curation.views.decorators import View
from curation.workbench.draft_reading import Note

Typed = TypeVar("Typed", bound=pydantic.BaseModel)


class Posted(pydantic.BaseModel, Generic[Typed]):
    """What is on the page, and the version it was based on."""

    version: int
    draft: Typed


def posted(request: HttpRequest, shape: type[Typed]) -> Posted[Typed]:
    try:
        return Posted[shape].model_validate_json(request.body)  # type: ignore[valid-type]
    except pydantic.ValidationError as error:
        raise Refusal("The page sent something unexpected.", problems_in(error)) from None


def json_post(view: View) -> View:
    """For a view that a script posts to: a refusal goes back as JSON."""

    @require_POST
    @wraps(view)
    def wrapper(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            return view(request, *args, **kwargs)
        except Refusal as refusal:
            return JsonResponse({"refusal": str(refusal)}, status=refusal.status)

    return wrapper


def feedback(notes: Iterable[Note], chart: TimelineChart) -> dict[str, Any]:
    return {
        "notes": [note._asdict() for note in notes],
        "chart": render_to_string("components/timeline_chart.html", {"chart": chart}),
    }


def unfinished(
    notes: Iterable[Note], message: str = "Put right the marked fields."
) -> JsonResponse:
    """Like a form with errors, this is an ordinary answer and not a failed request."""
    return JsonResponse({"refusal": message, "notes": [note._asdict() for note in notes]})
