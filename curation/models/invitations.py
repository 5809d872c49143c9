"""Links that let someone join a study."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from curation.models.studies import Study


class InvitationQuerySet(models.QuerySet["Invitation"]):
    def usable(self) -> "InvitationQuerySet":
        return self.filter(used_by=None, revoked=False, expires_at__gt=timezone.now())


class Invitation(models.Model):
    """It works once. Only the SHA-256 of the link's secret is stored."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="invitations")
    digest = models.CharField(max_length=64, unique=True)
    roles = models.JSONField()
    label = models.CharField(max_length=200, blank=True, help_text="Whom it is meant for.")
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    expires_at = models.DateTimeField()
    revoked = models.BooleanField(default=False)
    used_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    made_account = models.BooleanField(default=False)

    objects = InvitationQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"for {self.label}" if self.label else f"as {' and '.join(self.roles)}"
