"""Every layout, in the order in which they are tried."""

from typing import Any

from curation.reading.layouts import blocks, counts, daily, regions, tidy
from curation.reading.layouts.base import Reader

ENTRIES = Reader(
    [
        tidy.TIDY,
        blocks.SHARMA,
        blocks.BRAUNER,
        daily.OXCGRT,
        daily.DAILY,
        daily.OXCGRT_WIDE,
        daily.WIDE,
    ],
    fallback=tidy.TIDY,
)
COUNTS = Reader(
    [
        counts.JHU,
        counts.OWID,
        counts.OXCGRT,
        counts.LONG,
        counts.OXCGRT_WIDE,
        counts.WIDE,
        counts.BY_REGION,
    ],
    fallback=counts.LONG,
)
REGIONS = Reader([regions.JHU_LOOKUP, regions.TABLE], fallback=regions.TABLE)

READERS: dict[str, Reader[Any]] = {"entries": ENTRIES, "counts": COUNTS, "regions": REGIONS}
