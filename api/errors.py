"""One format for every error."""

from typing import Any

from django.core.exceptions import SuspiciousOperation
from django.http import Http404, HttpRequest, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from pydantic import BaseModel, Field
from rest_framework.exceptions import APIException, NotAuthenticated

from curation.actions.confirming import Unconfirmed
from curation.errors import NotFound, Problem, Refusal

NO_TOKEN = "Send the header “Authorization: Token …”, with a token from the page “API tokens”."


class ErrorDetail(BaseModel):
    code: str
    message: str
    problems: tuple[Problem, ...] = ()
    confirmation: str | None = Field(
        None, description="With the code `unconfirmed`: send it as `confirmed` to go ahead."
    )


class Error(BaseModel):
    error: ErrorDetail


def error_response(status: int, **detail: Any) -> JsonResponse:
    body = Error(error=ErrorDetail(**detail)).model_dump(mode="json", exclude_none=True)
    return JsonResponse(body, status=status)


def handle(error: Exception, _context: object = None) -> JsonResponse | None:
    """The response for an error that is the client's to fix; None for one that is ours."""
    if isinstance(error, Http404):
        error = NotFound("This study has nothing with that id.")
    if isinstance(error, SuspiciousOperation):
        error = Refusal(str(error))
    if isinstance(error, Refusal):
        return error_response(
            error.status,
            code=error.code,
            message=error.message,
            problems=error.problems,
            confirmation=error.token if isinstance(error, Unconfirmed) else None,
        )
    if not isinstance(error, APIException):
        return None
    message = NO_TOKEN if isinstance(error, NotAuthenticated) else str(error.detail)
    response = error_response(error.status_code, code=error.default_code, message=message)
    if challenge := getattr(error, "auth_header", None):
        response["WWW-Authenticate"] = challenge
    if wait := getattr(error, "wait", None):
        response["Retry-After"] = str(wait)
    return response


@csrf_exempt
def unknown_address(request: HttpRequest) -> JsonResponse:
    hint = "" if request.path.endswith("/") else " Every address but a file's ends with “/”."
    return error_response(404, code="not_found", message=f"The API has no such address.{hint}")
