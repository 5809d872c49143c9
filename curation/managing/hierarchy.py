"""Which regions lie within which. A country is a region with regions in it and no parent."""

from collections import defaultdict
from collections.abc import Iterable

from django.db.models import QuerySet

from curation.models import Region, Study


def groups(study: Study) -> QuerySet[Region]:
    """The regions that have regions in them."""
    # As a subquery, this takes PostgreSQL quadratic time until it has statistics on a new study.
    parents = study.regions.exclude(parent=None).values_list("parent", flat=True)
    return study.regions.filter(pk__in=set(parents))


def within(study: Study, region_ids: Iterable[int]) -> set[int]:
    """These regions and all that lie in them, at any depth."""
    children = defaultdict(list)
    for pk, parent in study.regions.order_by().values_list("pk", "parent"):
        children[parent].append(pk)
    found: set[int] = set()
    waiting = list(region_ids)
    while waiting:
        found.add(pk := waiting.pop())
        waiting += children[pk]
    return found
