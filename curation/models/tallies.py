"""How each timeline's first and second rounds compare, kept so that the database can add it up."""

from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.db import models

from curation.models.timelines import Timeline
from curation.periods import State

STATE_FIELDS = ("first_value", "first_households", "second_value", "second_households")


class Tally(models.Model):
    """A stored `Agreement`. It exists while both rounds are submitted; an import has no author."""

    timeline = models.OneToOneField(Timeline, models.CASCADE, primary_key=True, related_name="+")
    first_author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    second_author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    changes = models.PositiveIntegerField()
    changes_same_day = models.PositiveIntegerField()
    changes_near = models.PositiveIntegerField()

    class Meta:
        verbose_name_plural = "tallies"

    def __str__(self) -> str:
        return f"Tally of {self.timeline}"


class StatePair(models.Model):
    """A cell of a tally's table: the number of days on which the rounds give these states."""

    tally = models.ForeignKey(Tally, models.CASCADE, related_name="pairs")
    first_value = models.FloatField(null=True)
    first_households = models.PositiveIntegerField(null=True)
    second_value = models.FloatField(null=True)
    second_households = models.PositiveIntegerField(null=True)
    days = models.PositiveIntegerField()

    def __str__(self) -> str:
        return f"{self.first_value} against {self.second_value} on {self.days} days"


def states_in(row: Sequence[Any]) -> tuple[State, State]:
    """From the values of `STATE_FIELDS`."""
    return State(*row[:2]), State(*row[2:])
