"""Results of plausibility checks, their waivers, and the outside trackers they compare with."""

from django.db import models
from django.urls import reverse
from pydantic import TypeAdapter

from curation.checks import CHECKS, Scope, Severity
from curation.checks.study import TrackerData
from curation.checks.tracker import Reading, TrackerMapping
from curation.models.studies import Region, Study
from curation.models.timelines import RoundKind, Timeline

READINGS = TypeAdapter(dict[str, list[Reading]])


class Tracker(models.Model):
    """An outside tracker's file. `region_names` and `indicators` map its codes to their names."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="trackers")
    name = models.CharField(max_length=100)
    file_name = models.CharField(max_length=255)
    region_names = models.JSONField()
    indicators = models.JSONField()
    stored_mapping = models.JSONField()
    uploaded_at = models.DateTimeField()

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(name="one_tracker_per_name", fields=["study", "name"])
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("tracker_detail", args=[self.study.slug, self.pk])

    @property
    def mapping(self) -> TrackerMapping:
        return TrackerMapping.model_validate(self.stored_mapping)

    def data(self, regions: set[str]) -> TrackerData:
        """With the readings of these of its regions."""
        rows = self.regions.filter(code__in=regions).values_list("code", "readings")
        readings = {code: READINGS.validate_python(stored) for code, stored in rows}
        return TrackerData(self.pk, self.name, self.mapping, self.region_names, readings)


class TrackerRegion(models.Model):
    """One region's readings, by indicator."""

    tracker = models.ForeignKey(Tracker, models.CASCADE, related_name="regions")
    code = models.TextField()
    readings = models.JSONField()

    def __str__(self) -> str:
        return self.code


class FindingQuerySet(models.QuerySet["Finding"]):
    def open(self) -> "FindingQuerySet":
        return self.filter(waived_at=None)

    def blocking(self) -> "FindingQuerySet":
        """Errors in what a release would hold. Rounds that are not final are never released."""
        return self.filter(severity=Severity.ERROR, round_kind__in=[RoundKind.FINAL, ""])


class Finding(models.Model):
    """A fault that the data have now. It goes, and its waiver with it, when they change.

    A finding about counts has no timeline. `other_timeline` is a second one that it tells of.
    """

    study = models.ForeignKey(Study, models.CASCADE, related_name="findings")
    batch = models.TextField()
    fingerprint = models.CharField(max_length=32)
    likeness = models.CharField(max_length=32)
    check_code = models.CharField(max_length=60)
    scope = models.CharField(max_length=20, choices=[(s.value, s.value) for s in Scope])
    severity = models.CharField(max_length=10, choices=[(s.value, s.value) for s in Severity])
    region = models.ForeignKey(Region, models.CASCADE, related_name="findings")
    timeline = models.ForeignKey(Timeline, models.CASCADE, null=True, related_name="findings")
    round_kind = models.CharField(max_length=10, choices=RoundKind, blank=True)
    other_timeline = models.ForeignKey(Timeline, models.CASCADE, null=True, related_name="+")
    tracker = models.ForeignKey(Tracker, models.CASCADE, null=True, related_name="findings")
    start = models.DateField(null=True)
    end = models.DateField(null=True)
    field = models.CharField(max_length=100, blank=True)
    message = models.TextField()
    waived_at = models.DateTimeField(null=True)
    waived_by = models.CharField(max_length=150, blank=True)
    waiver_reason = models.TextField(blank=True)

    objects = FindingQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["study", "batch"]),
            models.Index(fields=["study", "check_code"]),
        ]

    def __str__(self) -> str:
        return f"{self.timeline or self.region}: {self.message}"

    @property
    def title(self) -> str:
        return CHECKS[self.check_code].title if self.check_code in CHECKS else self.check_code

    def as_json(self) -> dict[str, object]:
        return {
            "id": self.pk,
            "check": self.check_code,
            "severity": self.severity,
            "region": self.region.code,
            "npi": self.timeline.definition.code if self.timeline else None,
            "round": self.round_kind or None,
            "start": self.start and self.start.isoformat(),
            "end": self.end and self.end.isoformat(),
            "message": self.message,
            "waiver": self.waiver_reason or None,
        }


class Checkup(models.Model):
    """The last check of a whole study. Whoever writes findings locks this row first.

    `setup` is a digest of the set-up that it read, and `counts` the id of their latest change.
    """

    study = models.OneToOneField(Study, models.CASCADE, related_name="checkup")
    setup = models.CharField(max_length=64, blank=True)
    counts = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return f"Checks of {self.study}"
