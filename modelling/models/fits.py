"""Fits, and the delay distributions that a study has fitted to line lists."""

from functools import cached_property
from typing import IO, TYPE_CHECKING

from django.conf import settings as django_settings
from django.core.files.storage import default_storage
from django.db import models
from django.urls import reverse

from curation.errors import NotFound, Refusal
from curation.models import Release, Study
from curation.models.jobs import Job
from modelling.fits.data_changes import read_changes
from modelling.fits.plans import FitPlan, changed_settings, find_model
from modelling.inference.description import ModelInfo
from modelling.inference.results import Summary
from modelling.recipes.schema import validated_recipe

if TYPE_CHECKING:
    from modelling.inference.line_list import FittedDelay

SIMULATED = "Simulated data: these figures say nothing about real measures."
NOT_CONVERGED = "Not converged: treat these estimates as rough."


class Fit(Job):
    """One model on one release. All that it was asked is frozen here when it is queued.

    A `background` fit yields to every other, and one that is not `listed` stays off the list of
    fits. `base` lends its tuning. `folder` names the files in storage once they are all there.
    """

    task_name = "modelling.tasks.fits.run_fit"
    queue = "fits"

    release = models.ForeignKey(Release, models.PROTECT, related_name="fits")
    name = models.CharField(max_length=200, blank=True)
    created_by = models.ForeignKey(
        django_settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    background = models.BooleanField(default=False)
    listed = models.BooleanField(default=True)
    base = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="+")

    model = models.CharField(max_length=60)
    recipe = models.JSONField()
    settings = models.JSONField()
    sampler = models.JSONField()
    data_changes = models.JSONField(default=list)
    fingerprint = models.CharField(max_length=64, db_index=True)
    simulated = models.BooleanField()
    # Pairs of code and name, and sentences on the regions that were left out.
    regions = models.JSONField(default=list)
    notes = models.JSONField(default=list)

    summary = models.JSONField(null=True)
    converged = models.BooleanField(null=True)
    folder = models.CharField(max_length=100, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Fit {self.pk}: {self.name}" if self.name else f"Fit {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("fit_detail", args=[self.study.slug, self.pk])

    @property
    def study(self) -> Study:
        return self.release.study

    @property
    def info(self) -> ModelInfo:
        return find_model(self.model)

    @property
    def succeeded(self) -> bool:
        return self.status == self.Status.SUCCEEDED

    @property
    def shows_rounds(self) -> bool:
        """Whether its data hold a collector's round, which only reviewers may see."""
        return any(change.shows_rounds for change in read_changes(self.data_changes))

    @property
    def warnings(self) -> list[str]:
        """What must be said wherever this fit's results appear."""
        return [SIMULATED] * self.simulated + [NOT_CONVERGED] * (self.converged is False)

    @cached_property
    def plan(self) -> FitPlan:
        settings, sampler = changed_settings(self.info, self.settings, self.sampler)
        return FitPlan(
            release=self.release,
            info=self.info,
            recipe=validated_recipe(self.recipe),
            settings=settings,
            sampler=sampler,
            data_changes=read_changes(self.data_changes),
        )

    @cached_property
    def result(self) -> Summary:
        self.require_results()
        return Summary.model_validate(self.summary)

    @cached_property
    def labels(self) -> dict[str, str]:
        """What to call each effect on a page."""
        titles = self.plan.recipe.labels
        return titles | {e.name: titles.get(e.name, e.name) for e in self.result.effects}

    @property
    def has_scenarios(self) -> bool:
        """Whether its effects are those of measures, which combine, and not of dated events."""
        return set(self.result.features) <= set(self.plan.recipe.feature_names)

    def require_scenarios(self) -> None:
        if not self.has_scenarios:
            raise Refusal(f"The {self.model} model's effects are of events, which do not combine.")

    def require_results(self) -> None:
        if not self.succeeded:
            raise NoResults(f"{self} has no results: its status is {self.status}.")

    def open(self, name: str) -> IO[bytes]:
        """One of `files.KEPT_FILES`."""
        self.require_results()
        try:
            return default_storage.open(f"{self.folder}/{name}")
        except FileNotFoundError:
            raise NotFound(f"{name} of {self} is missing from the file storage.") from None


class NoResults(Refusal):
    status = 409
    code = "no_results"


class Delay(models.Model):
    """All that is kept of a line list."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="delays")
    name = models.CharField(max_length=200)
    distribution = models.JSONField()
    created_by = models.ForeignKey(
        django_settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def fitted(self) -> "FittedDelay":
        # SciPy's statistics are slow to import, and every command imports this module.
        from modelling.inference.line_list import FittedDelay

        return FittedDelay.model_validate(self.distribution)
