"""Requests, responses, and pages of them."""

from collections.abc import Callable, Iterable
from typing import Annotated, Any, Generic, Self, TypeVar

from django.core.paginator import EmptyPage, Paginator
from pydantic import AliasPath, BaseModel, ConfigDict, Field
from rest_framework.request import Request
from rest_framework.utils.urls import replace_query_param

from curation.errors import NotFound

T = TypeVar("T")
Id = Annotated[int, Field(ge=1, le=2**53)]
Version = Annotated[
    int, Field(ge=0, description="The version you last saw. If it has moved on, nothing is saved.")
]


class In(BaseModel):
    """A misspelt field is refused rather than ignored."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Out(BaseModel):
    model_config = ConfigDict(
        from_attributes=True, json_schema_serialization_defaults_required=True
    )


class Paging(In):
    page: int = Field(1, ge=1)
    page_size: int = Field(100, ge=1, le=1000)

    def matching(self, **lookups: str) -> dict[str, Any]:
        """Arguments for `filter`, from those of the named fields that the client gave."""
        given = {lookup: getattr(self, field) for field, lookup in lookups.items()}
        return {lookup: value for lookup, value in given.items() if value not in (None, "")}


class Page(Out, Generic[T]):
    count: int
    next: str | None
    previous: str | None
    results: list[T]

    @classmethod
    def model_parametrized_name(cls, params: tuple[Any, ...]) -> str:
        return f"{params[0].__name__}Page"

    @classmethod
    def of(
        cls,
        request: Request,
        paging: Paging,
        rows: Any,
        describe: Callable[[list[Any]], Iterable[T]] = list,
    ) -> Self:
        """`describe` gets all the page's rows at once, to load what they need in bulk."""
        paginator = Paginator(rows, paging.page_size)
        try:
            page = paginator.page(paging.page)
        except EmptyPage:
            raise NotFound(f"The last page is {paginator.num_pages}.") from None
        address = request.build_absolute_uri()
        links = {
            name: replace_query_param(address, "page", number) if exists else None
            for name, number, exists in (
                ("next", page.number + 1, page.has_next()),
                ("previous", page.number - 1, page.has_previous()),
            )
        }
        return cls(count=paginator.count, results=list(describe(list(page))), **links)


class Reason(In):
    reason: str


class Count(Out):
    changed: int


def at(path: str) -> Any:
    """A field read from a dotted path of attributes, and null if that leads nowhere."""
    return Field(None, validation_alias=AliasPath(*path.split(".")))
