"""Turns a handler's annotations into its validation, its response and its OpenAPI description.

A handler asks for what it needs by parameter name: a part of the address, `query` or `body`. The
last two are annotated with pydantic models, and so is a JSON result.
"""

import json
from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import pydantic
from django.http import HttpResponse, HttpResponseBase, QueryDict
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from pydantic import BaseModel
from rest_framework.exceptions import NotAuthenticated
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.permissions import IsAuthenticatedOrReadOnly
from rest_framework.request import Request
from rest_framework.views import APIView

from api.errors import Error
from curation.access import Actor
from curation.documents import holds_null_character
from curation.errors import NotFound, Problem, Refusal, problems_in
from curation.models import Role

M = TypeVar("M", bound=BaseModel)
Handler = Callable[..., Any]


class AnyAccept(DefaultContentNegotiation):
    """The address alone decides the format, whatever the client says it accepts."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class Endpoint(APIView):
    content_negotiation_class = AnyAccept

    @cached_property
    def actor(self) -> Actor:
        return Actor.member(self.request.user, self.kwargs["slug"])


class PublicEndpoint(Endpoint):
    """Serves a public release without a token."""

    permission_classes = [IsAuthenticatedOrReadOnly]

    @cached_property
    def actor(self) -> Actor:
        return Actor.visitor(self.request.user, self.kwargs["slug"])

    def handle_exception(self, exc: Exception) -> Any:
        is_stranger = isinstance(exc, NotFound) and not self.request.user.is_authenticated
        return super().handle_exception(NotAuthenticated() if is_stranger else exc)


def operation(
    tag: str,
    role: Role | None = None,
    *,
    status: int = 200,
    file: str | tuple[str, ...] = (),
    upload: str = "",
) -> Callable[[Handler], Handler]:
    """`role` is checked before the input is. `file` gives the media types of a file result.

    With `upload`, the request is a form whose field of that name holds files, and whose other
    fields make up the `body`.
    """

    def decorate(handler: Handler) -> Handler:
        hints = get_type_hints(handler)

        @wraps(handler)
        def respond(view: Endpoint, request: Request, **address: Any) -> HttpResponseBase:
            if role:
                view.actor.require(role)
            elif "slug" in address:
                view.actor  # noqa: B018  A stranger learns nothing, not even of faults in the input.
            arguments = {name: value for name, value in address.items() if name in hints}
            if "query" in hints:
                arguments["query"] = _from_fields(hints["query"], request.query_params)
            if upload:
                arguments["body"] = _from_fields(hints["body"], request.POST)
                arguments[upload] = _uploaded(request, upload)
            elif "body" in hints:
                arguments["body"] = _from_json(hints["body"], request.body)
            result = handler(view, **arguments)
            if isinstance(result, BaseModel):
                return HttpResponse(result.model_dump_json(), "application/json", status)
            return HttpResponse(status=204) if result is None else result

        return extend_schema(
            tags=[tag],
            description=" ".join(
                filter(None, [handler.__doc__, role and f"Needs the {role} role."])
            ),
            parameters=_described_query(hints["query"]) if "query" in hints else None,
            request=_described_upload(hints["body"], upload) if upload else hints.get("body"),
            responses=_described_result(hints["return"], status, file) | {"default": Error},
        )(respond)

    return decorate


def _from_json(model: type[M], body: bytes) -> M:
    try:
        found = model.model_validate_json(body or b"{}", strict=True)
    except pydantic.ValidationError as error:
        raise Refusal("The request's JSON is not valid.", problems_in(error)) from None
    _require_storable(found)
    return found


def _from_fields(model: type[M], fields: QueryDict) -> M:
    """A list is a repeated field, and an object is a field that holds JSON."""
    values: dict[str, Any] = {}
    for name in fields:
        kind = model.model_fields[name].annotation if name in model.model_fields else str
        values[name] = fields.getlist(name) if get_origin(kind) is list else fields[name]
        if get_origin(kind) is dict or _is_model(kind):
            try:
                values[name] = json.loads(values[name])
            except (ValueError, RecursionError):
                raise Refusal("A field is not valid.", [Problem("Expected JSON.", name)]) from None
    try:
        found = model.model_validate(values)
    except pydantic.ValidationError as error:
        raise Refusal("The request's parameters are not valid.", problems_in(error)) from None
    _require_storable(found)
    return found


def _require_storable(found: BaseModel) -> None:
    try:
        storable = not holds_null_character(found.model_dump_json())
    except ValueError:
        storable = False
    if not storable:
        raise Refusal("Text cannot hold a null character, or half of a surrogate pair.")


def _uploaded(request: Request, field: str) -> list[Any]:
    if files := request.FILES.getlist(field):
        return files
    raise Refusal(f"Send a multipart form with a file in the field “{field}”.")


def _is_model(kind: Any) -> bool:
    return isinstance(kind, type) and not get_args(kind) and issubclass(kind, BaseModel)


def _flat_schema(model: type[BaseModel]) -> dict[str, Any]:
    """The schema of parameters or form fields, which are left out rather than null."""
    schema = model.model_json_schema()
    for name, field in schema["properties"].items():
        options = [o for o in field.pop("anyOf", []) if o != {"type": "null"}]
        field |= options[0] if len(options) == 1 else {"anyOf": options} if options else {}
        if reference := field.pop("$ref", None):
            is_object = _is_model(model.model_fields[name].annotation)
            field |= {"type": "object"} if is_object else schema["$defs"][reference.split("/")[-1]]
        if field.get("default", ...) is None:
            del field["default"]
    return {key: schema[key] for key in ("type", "properties", "required") if key in schema}


def _described_query(model: type[BaseModel]) -> list[OpenApiParameter]:
    schema = _flat_schema(model)
    return [
        OpenApiParameter(
            name,
            field,
            required=name in schema.get("required", ()),
            description=field.get("description", ""),
        )
        for name, field in schema["properties"].items()
    ]


def _described_upload(model: type[BaseModel], field: str) -> dict[str, Any]:
    schema = _flat_schema(model)
    schema["properties"][field] = {"type": "array", "items": {"type": "string", "format": "binary"}}
    return {"multipart/form-data": schema | {"required": [*schema.get("required", ()), field]}}


def _described_result(result: Any, status: int, file: str | tuple[str, ...]) -> dict[Any, Any]:
    if file:
        media_types = (file,) if isinstance(file, str) else file
        return {(200, media_type): OpenApiTypes.BINARY for media_type in media_types}
    return {status: result} if _is_model(result) else {204: None}
