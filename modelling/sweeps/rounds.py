"""Freezing what one round's collectors entered, for a fit of their version of the data."""

from collections import defaultdict
from typing import Any

from curation.access import Actor
from curation.content import TimelineData
from curation.errors import Refusal
from curation.models import Release, RoundKind
from curation.periods import daily_states
from curation.stored import contents_of
from modelling.fits.data_changes import RoundTimelines

COMPARED = (RoundKind.FIRST, RoundKind.SECOND)


class NotApplicable(Refusal):
    """A sound condition that this study, or this person, cannot run."""


def freeze_round(actor: Actor, release: Release, kind: Any) -> RoundTimelines:
    """The round's dates and values wherever they differ from the release.

    It takes only timelines that were entered twice and that the release holds. Whoever is blind
    to one of them is then blind to the release, and so to every fit of it.
    """
    if kind not in COMPARED:
        raise Refusal("The round is first or second.")
    if not actor.reviews:
        raise NotApplicable("Only a reviewer or a manager may see the collectors' rounds.")
    submitted = actor.rounds().filter(
        submitted_at__isnull=False, timeline__first_release__lte=release.number
    )
    others = submitted.filter(kind__in=COMPARED).exclude(kind=kind)
    rounds = submitted.filter(kind=kind, timeline__in=others.values("timeline"))
    contents = contents_of(rounds, evidence=False)
    if not contents:
        raise NotApplicable(f"No timeline of release {release.number} was entered twice.")

    snapshot = release.snapshot()
    differing: dict[str, dict[str, TimelineData]] = defaultdict(dict)
    places = rounds.values_list("pk", "timeline__region__code", "timeline__definition__code")
    for pk, region, npi in places:
        if pk not in contents:  # It was submitted between the two queries.
            continue
        days = daily_states(contents[pk].entries, snapshot.window)
        if snapshot.timeline(region, npi) and days != snapshot.daily_states(region, npi):
            differing[region][npi] = contents[pk]
    if not differing:
        raise NotApplicable(
            f"The {kind} round agrees with the release on every day, so the base fit stands for it."
        )
    return RoundTimelines(round=kind, timelines=differing)
