"""The JSON that the editor and the conflict page exchange with their scripts."""

from collections.abc import Iterable, Sequence
from functools import wraps
from typing import Any, Generic, TypeVar

import pydantic
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST

from curation.charts import TimelineChart
from curation.errors import Refusal, problems_in
from curation.views.decorators import View
from curation.wording import counted
from curation.workbench.draft_reading import Note

Typed = TypeVar("Typed", bound=pydantic.BaseModel)


class Posted(pydantic.BaseModel, Generic[Typed]):
    """What is on the page, and the version it was based on.

    A page that lists the warnings its user has `seen` asks to be stopped for any other.
    """

    version: int
    draft: Typed
    seen: frozenset[str] | None = None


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


def doubtful(notes: Sequence[Note]) -> JsonResponse:
    warnings = counted(sum(note.level == "warning" for note in notes), "warning")
    caution = f"Not submitted yet: check the {warnings} above. If all is right, submit again."
    return JsonResponse({"caution": caution, "notes": [note._asdict() for note in notes]})
