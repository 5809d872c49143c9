"""A study's agreement between first and second rounds: overall, by NPI and by pair of people."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from django.db.models import Count, QuerySet, Sum

from curation.access import Actor
from curation.agreement import NEAR_DAYS, Agreement
from curation.models import Role
from curation.models.tallies import STATE_FIELDS, StatePair, Tally, states_in

IMPORTED = "(imported)"


@dataclass
class Report:
    """`by_npi` is by code, in the codebook's order; `by_pair` is by two usernames, in order."""

    overall: Agreement
    by_npi: dict[str, Agreement]
    by_pair: dict[tuple[str, str], Agreement]

    def as_json(self) -> dict[str, Any]:
        return {
            "near_days": NEAR_DAYS,
            "overall": self.overall.as_json(),
            "by_npi": [{"npi": code, **a.as_json()} for code, a in self.by_npi.items()],
            "by_pair": [{"collectors": list(p), **a.as_json()} for p, a in self.by_pair.items()],
        }


def agreement_of(actor: Actor) -> Report:
    """Over the timelines whose first and second rounds are submitted and the actor may see."""
    actor.require(Role.REVIEWER)
    tallies = actor.tallies()
    overall = Agreement()
    by_npi = {}
    for (_position, code), agreement in sorted(
        _summed(tallies, "timeline__definition__position", "timeline__definition__code").items()
    ):
        by_npi[code] = agreement
        overall.add(agreement)
    by_pair: dict[tuple[str, str], Agreement] = defaultdict(Agreement)
    for authors, agreement in _summed(
        tallies, "first_author__username", "second_author__username"
    ).items():
        one, other = (name or IMPORTED for name in authors)
        # Whichever round each entered, one person stays on one side of their pair's table.
        by_pair[min(one, other), max(one, other)].add(agreement, swapped=other < one)
    return Report(overall, by_npi, dict(sorted(by_pair.items())))


def _summed(tallies: QuerySet[Tally], *by: str) -> dict[tuple[Any, ...], Agreement]:
    groups: dict[tuple[Any, ...], Agreement] = defaultdict(Agreement)
    totals = tallies.values_list(*by).annotate(
        Count("pk"), Sum("changes"), Sum("changes_same_day"), Sum("changes_near")
    )
    for *key, timelines, changes, same_day, near in totals:
        groups[tuple(key)] = Agreement(
            timelines, changes=changes, changes_same_day=same_day, changes_near=near
        )
    pairs = StatePair.objects.filter(tally__in=tallies)
    fields = [*(f"tally__{name}" for name in by), *STATE_FIELDS]
    for *row, days in pairs.values_list(*fields).annotate(Sum("days")):
        groups[tuple(row[: len(by)])].table[states_in(row[len(by) :])] = days
    return groups
