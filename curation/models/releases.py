"""Numbered, immutable snapshots of a study."""

from functools import cached_property, lru_cache
from typing import Any

from django.conf import settings
from django.db import models
from django.urls import reverse

from curation.models.studies import Study
from curation.releases.editions import Outline, RegionPart
from curation.snapshot import Snapshot


class ReleaseManager(models.Manager["Release"]):
    def get_queryset(self) -> models.QuerySet["Release"]:
        return super().get_queryset().defer("content")


class Release(models.Model):
    study = models.ForeignKey(Study, models.PROTECT, related_name="releases")
    number = models.PositiveIntegerField()
    notes = models.TextField(blank=True)
    content = models.BinaryField()
    content_hash = models.CharField(max_length=64)
    stored_outline = models.JSONField()
    public = models.BooleanField(default=False)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    created_at = models.DateTimeField(auto_now_add=True)

    objects = ReleaseManager()

    class Meta:
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint(name="one_release_per_number", fields=["study", "number"])
        ]

    def __str__(self) -> str:
        return f"Release {self.number}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding and kwargs.get("update_fields") != ["public"]:
            raise TypeError("A release cannot be changed, only made public or private.")
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("release_detail", args=[self.study.slug, self.number])

    def snapshot(self) -> Snapshot:
        """All of the content. Pages read `outline` and `parts`, which is much faster."""
        return _unpacked(self.content_hash)

    @cached_property
    def outline(self) -> Outline:
        return Outline.model_validate(self.stored_outline)


class ReleasePart(models.Model):
    """One region's share of a release's content, with the figures that lists show."""

    release = models.ForeignKey(Release, models.CASCADE, related_name="parts")
    code = models.CharField(max_length=200)
    name = models.CharField(max_length=200)
    parent_name = models.CharField(max_length=200, blank=True)
    tracked = models.BooleanField()
    known_timelines = models.PositiveIntegerField()
    entries = models.PositiveIntegerField()
    checksum = models.CharField(max_length=32)
    content = models.BinaryField()

    class Meta:
        ordering = ["parent_name", "name", "code"]
        constraints = [
            models.UniqueConstraint(name="one_part_per_region", fields=["release", "code"])
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def data(self) -> RegionPart:
        return RegionPart.unpack(bytes(self.content))


class Package(models.Model):
    """A release's data package. The row is written after the file, so the file is whole."""

    release = models.OneToOneField(Release, models.CASCADE, related_name="package")
    file = models.FileField(max_length=255)

    def __str__(self) -> str:
        return f"Data package of {self.release}"


@lru_cache(maxsize=4)
def _unpacked(content_hash: str) -> Snapshot:
    stored = Release.objects.filter(content_hash=content_hash).values_list("content", flat=True)
    return Snapshot.unpack(bytes(stored[0]))
