"""Uploaded files on their way in."""

from django.conf import settings
from django.db import models
from django.urls import reverse

from curation.models.jobs import Job
from curation.models.studies import Study


class ImportKind(models.TextChoices):
    ENTRIES = "entries"
    COUNTS = "counts"
    REGIONS = "regions"


class Import(Job):
    """Files, and the options to read them with. The job previews them until it is `confirmed`.

    `files` lists each one's `name`, `size` and `path` in storage, where they stay only until the
    import is done. `revision` rises with each change of options.
    """

    class Stage(models.TextChoices):
        READING = "reading"
        PREVIEWED = "previewed"
        IMPORTING = "importing"
        IMPORTED = "imported"
        FAILED = "failed"
        DISCARDED = "discarded"

    task_name = "curation.tasks.work_on_import"

    study = models.ForeignKey(Study, models.CASCADE, related_name="imports")
    kind = models.CharField(max_length=10, choices=ImportKind)
    files = models.JSONField()
    options = models.JSONField()
    revision = models.PositiveIntegerField(default=1)
    confirmed = models.BooleanField(default=False)
    preview = models.JSONField(null=True)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        first, *others = (file["name"] for file in self.files)
        return f"{first} and {len(others)} more" if others else first

    def get_absolute_url(self) -> str:
        return reverse("import_detail", args=[self.study.slug, self.pk])

    @property
    def stage(self) -> "Import.Stage":
        if self.status == self.Status.SUCCEEDED:
            return self.Stage.IMPORTED if self.confirmed else self.Stage.PREVIEWED
        if not self.is_finished:
            return self.Stage.IMPORTING if self.confirmed else self.Stage.READING
        return self.Stage.FAILED if self.status == self.Status.FAILED else self.Stage.DISCARDED

    @property
    def can_be_revised(self) -> bool:
        return self.stage in (self.Stage.PREVIEWED, self.Stage.FAILED)
