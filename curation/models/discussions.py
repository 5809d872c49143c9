"""What people say about timelines and definitions."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from curation.models.studies import Definition
from curation.models.timelines import Timeline

LONGEST_TEXT = 10_000


class Comment(models.Model):
    """One turn in the discussion of a timeline. Read it through `Actor.comments`."""

    timeline = models.ForeignKey(Timeline, models.CASCADE, related_name="comments")
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    text = models.TextField()
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.text


class CodingDecision(models.Model):
    """How an edge case of one NPI is to be coded. Every member sees it, blind or not."""

    definition = models.ForeignKey(Definition, models.CASCADE, related_name="coding_decisions")
    case = models.CharField(max_length=300)
    ruling = models.TextField()
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    at = models.DateTimeField(default=timezone.now)
    withdrawn_because = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.case
