"""Offering a study's sources for reuse."""

from django.db.models import Count, Max, Q

from curation.access import Actor
from curation.models import Timeline

MOST_SUGGESTIONS = 12


def suggested_sources(actor: Actor, timeline: Timeline, search: str) -> list[dict[str, str]]:
    """Sources whose address or title holds every word, those cited for this region first.

    With no words, only this region's and its parent's.
    """
    region = timeline.region
    nearby = Q(round__timeline__region__in=[region.pk, region.parent_id or region.pk])
    sources = actor.sources().filter(Q(url__istartswith="http://") | Q(url__istartswith="https://"))
    if not search.strip():
        sources = sources.filter(nearby)
    for word in search.split()[:10]:
        sources = sources.filter(Q(url__icontains=word) | Q(title__icontains=word))
    ranked = (
        sources.values("url")
        .annotate(
            nearby=Count("pk", filter=nearby),
            uses=Count("pk"),
            known_title=Max("title"),
            known_archive=Max("archived_url"),
        )
        .order_by("-nearby", "-uses", "url")
    )
    return [
        {"url": row["url"], "title": row["known_title"], "archived_url": row["known_archive"]}
        for row in ranked[:MOST_SUGGESTIONS]
    ]
