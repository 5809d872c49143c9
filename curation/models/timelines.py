"""Timelines, the rounds entered for them, and the conflicts between those rounds."""

from collections.abc import Callable

from django.conf import settings
from django.db import models
from django.urls import reverse

from curation.content import ConflictKind, EntryData, TimelineData
from curation.models.studies import Definition, Region, Study


def is_active(prefix: str = "") -> models.Q:
    """A filter for timelines being collected: the region is tracked and the NPI is not retired."""
    return models.Q(**{f"{prefix}region__tracked": True, f"{prefix}definition__retired": False})


class TimelineQuerySet(models.QuerySet["Timeline"]):
    def active(self) -> "TimelineQuerySet":
        return self.filter(is_active())


class Timeline(models.Model):
    """One NPI in one region. `version` rises whenever a submitted round or the status changes."""

    class Status(models.TextChoices):
        UNENTERED = "unentered", "Unentered"
        AWAITING_SECOND = "awaiting_second", "Awaiting another round"
        IN_CONFLICT = "in_conflict", "In conflict"
        AWAITING_THIRD = "awaiting_third", "Awaiting a third round"
        FINAL = "final", "Final"

    study = models.ForeignKey(Study, models.CASCADE, related_name="timelines")
    region = models.ForeignKey(Region, models.CASCADE, related_name="timelines")
    definition = models.ForeignKey(Definition, models.CASCADE, related_name="timelines")
    status = models.CharField(max_length=20, choices=Status, default=Status.UNENTERED)
    needs_second_round = models.BooleanField(default=True)
    version = models.PositiveIntegerField(default=0)
    first_release = models.PositiveIntegerField(
        null=True, help_text="The number of the first release that holds values for it."
    )

    objects = TimelineQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_timeline_per_npi", fields=["region", "definition"])
        ]
        indexes = [models.Index(fields=["study", "status"])]

    def __str__(self) -> str:
        return f"{self.definition} in {self.region}"

    def get_absolute_url(self) -> str:
        return reverse("timeline_detail", args=[self.study.slug, self.pk])

    @staticmethod
    def addresses_in(study: Study) -> Callable[[int], str]:
        """From an id to its address, for pages with so many links that `reverse` is too slow."""
        before, _, after = reverse("timeline_detail", args=[study.slug, 0]).rpartition("0")
        return lambda pk: f"{before}{pk}{after}"


class RoundKind(models.TextChoices):
    FIRST = "first", "First round"
    SECOND = "second", "Second round"
    THIRD = "third", "Third round"
    FINAL = "final", "Final"


class Round(models.Model):
    """One version of a timeline: a person's, or the final one. It is open until submitted.

    `draft` holds typing that is not yet valid entries. `version` rises with every save, so that
    two tabs cannot overwrite each other. `checksum` is that of its `data`, once it has any.
    """

    timeline = models.ForeignKey(Timeline, models.CASCADE, related_name="rounds")
    kind = models.CharField(max_length=10, choices=RoundKind)
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="rounds"
    )
    submitted_at = models.DateTimeField(null=True)
    version = models.PositiveIntegerField(default=0)
    never_in_force = models.BooleanField(default=False)
    evidence = models.JSONField(default=dict)
    decisions = models.JSONField(default=list)
    checksum = models.CharField(max_length=32, blank=True)
    draft = models.JSONField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_round_per_kind", fields=["timeline", "kind"]),
            models.UniqueConstraint(name="one_round_per_person", fields=["timeline", "author"]),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} of {self.timeline}"

    @property
    def is_open(self) -> bool:
        return self.submitted_at is None

    @property
    def data(self) -> TimelineData:
        """For many rounds at once, `curation.stored.contents_of` is much faster."""
        return TimelineData.model_validate(
            {
                "entries": [entry.data for entry in self.entries.all()],
                "never_in_force": self.never_in_force,
                "evidence": self.evidence,
                "decisions": self.decisions,
            }
        )


class Entry(models.Model):
    """A stored `EntryData`."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="entries")
    start = models.DateField(null=True)
    end = models.DateField(null=True)
    value = models.FloatField(null=True)
    households = models.PositiveIntegerField(null=True)
    description = models.TextField(blank=True)
    start_evidence = models.JSONField(default=dict)
    end_evidence = models.JSONField(default=dict)
    origin = models.JSONField(null=True)

    class Meta:
        ordering = [models.F("start").asc(nulls_first=True)]
        verbose_name_plural = "entries"
        indexes = [
            models.Index(
                name="copied_entries", fields=["round"], condition=models.Q(origin__isnull=False)
            )
        ]
        constraints = [
            models.CheckConstraint(
                name="entry_ends_after_start", condition=models.Q(end__gte=models.F("start"))
            ),
            models.CheckConstraint(
                name="entry_value_not_negative", condition=models.Q(value__gte=0)
            ),
        ]

    def __str__(self) -> str:
        return f"{self.value} from {self.start} to {self.end}"

    @property
    def data(self) -> EntryData:
        return EntryData.model_validate(self, from_attributes=True)


class Source(models.Model):
    """A source that a round cites. Kept per round, so that offering it for reuse obeys blinding."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="sources")
    url = models.TextField(blank=True)
    archived_url = models.TextField(blank=True)
    title = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.title or self.url


class Conflict(models.Model):
    """An open disagreement. Once decided, it lives on as a decision of the final round."""

    timeline = models.ForeignKey(Timeline, models.CASCADE, related_name="conflicts")
    start = models.DateField()
    end = models.DateField()
    kind = models.CharField(max_length=20, choices=[(k.value, k.label) for k in ConflictKind])

    class Meta:
        ordering = ["timeline_id", "start"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {self.start} to {self.end}"

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1
