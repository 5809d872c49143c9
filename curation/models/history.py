"""The append-only record of who changed what, when and why."""

from typing import Any, NoReturn

from django.conf import settings
from django.db import models
from django.utils import timezone

from curation.models.studies import Study
from curation.models.timelines import RoundKind, Timeline


class AppendOnlyQuerySet(models.QuerySet["Change"]):
    def update(self, **_fields: Any) -> NoReturn:
        raise TypeError("History cannot be changed.")

    def delete(self) -> NoReturn:
        raise TypeError("History cannot be deleted.")


class Change(models.Model):
    """Where `round_kind` is set, `before` and `after` are that round's `TimelineData`, or null."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="changes")
    timeline = models.ForeignKey(Timeline, models.PROTECT, null=True, related_name="changes")
    round_kind = models.CharField(max_length=10, choices=RoundKind, blank=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    user_name = models.CharField(max_length=150)
    action = models.CharField(max_length=60)
    subject = models.TextField(blank=True)
    reason = models.TextField(blank=True)
    before = models.JSONField(null=True)
    after = models.JSONField(null=True)
    at = models.DateTimeField(default=timezone.now)

    objects = AppendOnlyQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["study", "-id"])]

    def __str__(self) -> str:
        return f"{self.user_name} {self.action} {self.subject}".strip()

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("History cannot be changed.")
        super().save(*args, **kwargs)

    def delete(self, *_args: Any, **_kwargs: Any) -> NoReturn:
        raise TypeError("History cannot be deleted.")
