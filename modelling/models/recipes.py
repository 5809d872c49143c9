"""A study's own recipes, and the files exported from its releases."""

from django.conf import settings
from django.db import models
from django.urls import reverse

from curation.models import Release, Study
from curation.models.jobs import Job
from modelling.recipes.schema import Recipe, validated_recipe


class SavedRecipe(models.Model):
    """`version` counts the saves, so that one editor cannot overwrite another unawares."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="recipes")
    name = models.CharField(max_length=60)
    document = models.JSONField()
    version = models.PositiveIntegerField(default=1)
    updated_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(name="one_recipe_per_name", fields=["study", "name"])
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("recipe_detail", args=[self.study.slug, self.name])

    @property
    def recipe(self) -> Recipe:
        return validated_recipe(self.document)


class Table(models.TextChoices):
    ENTRIES = "entries"
    DAILY = "daily"
    COUNTS = "counts"
    FEATURES = "features"


class Export(Job):
    """One CSV of a release. `file` is set only once the file is whole.

    For features, `recipe_key` is a built-in recipe's name, or the digest of the saved `recipe`.
    """

    task_name = "modelling.tasks.exports.write_export"

    release = models.ForeignKey(Release, models.CASCADE, related_name="exports")
    table = models.CharField(max_length=10, choices=Table)
    recipe_key = models.CharField(max_length=64, blank=True)
    recipe = models.JSONField(null=True)
    file = models.FileField(max_length=255, blank=True)
    size = models.PositiveBigIntegerField(null=True)
    content_hash = models.CharField(max_length=64, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_export_per_recipe", fields=["release", "table", "recipe_key"]
            )
        ]

    def __str__(self) -> str:
        return f"{self.release}, {self.table}"
