"""What a user can say about an import. Whatever is left unset is found from the file."""

from typing import Any, Literal

import pydantic

from curation.content import Data
from curation.errors import Refusal, problems_in
from curation.reading.dates import DateOrder
from curation.reading.numbers import DecimalMark


class Options(Data):
    """`columns` maps a role, NPI or series to a column's heading, and `regions` maps a name in
    the file to a region's code. `cumulative` is true, false, or the series that are totals.
    """

    format: Literal[1] = 1

    encoding: str | None = None
    sheet: str | None = None
    layout: str | None = None
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    columns: dict[str, str] = {}
    regions: dict[str, str] = {}
    unknown_regions: Literal["refuse", "skip", "create"] | None = None

    # Entries.
    round: Literal["first", "second", "final"] = "final"
    end_exclusive: bool | None = None
    on_overlap: Literal["refuse", "later"] = "refuse"
    blank_is_never: bool = False
    npi: str | None = None

    # Counts.
    cumulative: bool | tuple[str, ...] | None = None
    series: str | None = None
    sum_into_parent: bool | None = None


def validated_options(document: Any) -> Options:
    try:
        return Options.model_validate(document)
    except pydantic.ValidationError as error:
        raise Refusal("The import's options are not valid.", problems_in(error)) from None
