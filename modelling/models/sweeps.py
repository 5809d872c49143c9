"""Sweeps, and the condition that each of their fits stands for."""

from django.conf import settings
from django.db import models
from django.urls import reverse

from curation.models import Study
from curation.models.jobs import Job
from modelling.models.fits import Fit

SKIPPED = "skipped"


class Sweep(Job):
    """A base fit and its conditions.

    The job is only to queue the conditions' fits once the base fit has ended, so `status` says
    how far that has come. `reading.Tally` gives the status of the sweep as a whole.
    """

    task_name = "modelling.tasks.sweeps.queue_conditions"
    queue = "fits"

    base = models.ForeignKey(Fit, models.PROTECT, related_name="sweeps")
    name = models.CharField(max_length=200)
    preset = models.CharField(max_length=60, blank=True)
    grid = models.JSONField()
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Sweep {self.pk}: {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("sweep_detail", args=[self.study.slug, self.pk])

    @property
    def study(self) -> Study:
        return self.base.study


class Condition(models.Model):
    """`changes` hold final values, and `rounds` any timelines frozen when the sweep began.

    It waits until it has a `fit`, or a reason that it is `skipped`.
    """

    sweep = models.ForeignKey(Sweep, models.CASCADE, related_name="conditions")
    name = models.CharField(max_length=200)
    analysis = models.CharField(max_length=100)
    kind = models.CharField(max_length=20)
    changes = models.JSONField()
    rounds = models.JSONField(null=True)

    skipped = models.TextField(blank=True)
    fit = models.ForeignKey(Fit, models.PROTECT, null=True, related_name="conditions")
    reused = models.BooleanField(default=False)
    held_out = models.JSONField(default=list, help_text="The codes of the regions it forecasts.")

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(name="one_condition_per_name", fields=["sweep", "name"])
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def status(self) -> str:
        if self.skipped:
            return SKIPPED
        return self.fit.status if self.fit else self.status_without_fit(self.sweep)

    @staticmethod
    def status_without_fit(sweep: Sweep) -> str:
        return Job.Status.CANCELLED if sweep.is_finished else Job.Status.QUEUED
