"""A study and what its manager sets up: members, regions, codebook and counts."""

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from curation.codebook import Codebook, DefinitionData, Kind
from curation.periods import Window
from curation.snapshot import RegionData, SeriesData, StudyData


class Study(models.Model):
    class EntryMode(models.TextChoices):
        BLIND = "blind", "Blind"
        SEMI_BLIND = "semi_blind", "Semi-blind"

    slug = models.SlugField(unique=True)
    name = models.CharField(max_length=200)
    description = models.TextField(blank=True)
    credit = models.TextField(blank=True, help_text="Who collected the data, and how to cite them.")
    start = models.DateField()
    end = models.DateField(help_text="The last day of the window.")
    simulated = models.BooleanField(default=False)
    entry_mode = models.CharField(max_length=20, choices=EntryMode, default=EntryMode.BLIND)
    second_round_share = models.FloatField(
        default=1, validators=[MinValueValidator(0), MaxValueValidator(1)]
    )
    rules = models.JSONField(default=list, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["name"]
        verbose_name_plural = "studies"
        constraints = [
            models.CheckConstraint(
                name="study_ends_after_start",
                condition=models.Q(end__gte=models.F("start")),
                violation_error_message="The window ends before it starts.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("study_home", args=[self.slug])

    @property
    def window(self) -> Window:
        return Window(self.start, self.end)

    @property
    def data(self) -> StudyData:
        return StudyData.model_validate(self, from_attributes=True)

    def codebook(self) -> Codebook:
        definitions = [definition.data for definition in self.definitions.filter(retired=False)]
        codes = {definition.code for definition in definitions}
        # A rule about a retired NPI lies dormant, and returns with it.
        rules = [rule for rule in self.rules if {rule["when"], rule["then"]} <= codes]
        return Codebook.model_validate({"definitions": definitions, "rules": rules})


class Role(models.TextChoices):
    COLLECTOR = "collector"
    REVIEWER = "reviewer"
    ANALYST = "analyst"
    MANAGER = "manager"


class Membership(models.Model):
    """One role of one person in a study. A person may hold several."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=20, choices=Role)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_row_per_role", fields=["study", "user", "role"])
        ]

    def __str__(self) -> str:
        return f"{self.user}, {self.role}"


class Region(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="regions")
    code = models.CharField(max_length=200)
    name = models.CharField(max_length=200)
    aliases = models.JSONField(default=list, blank=True)
    parent = models.ForeignKey(
        "self", models.RESTRICT, null=True, blank=True, related_name="children"
    )
    population = models.PositiveBigIntegerField(null=True, blank=True)
    covariates = models.JSONField(default=dict, blank=True)
    tracked = models.BooleanField(default=True, help_text="Whether its NPIs are collected.")

    class Meta:
        ordering = ["name", "code"]
        constraints = [
            models.UniqueConstraint(name="one_region_per_code", fields=["study", "code"])
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def data(self) -> RegionData:
        return RegionData(
            code=self.code,
            name=self.name,
            parent=self.parent.code if self.parent else None,
            population=self.population,
            aliases=self.aliases,
            covariates=self.covariates,
            tracked=self.tracked,
        )


class Definition(models.Model):
    """One NPI of the codebook. Retiring it hides its timelines and deletes nothing."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="definitions")
    code = models.CharField(max_length=60)
    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=20, choices=[(kind.value, kind.label) for kind in Kind])
    guidance = models.TextField(blank=True)
    levels = models.JSONField(default=list, blank=True)
    aliases = models.JSONField(default=list, blank=True)
    position = models.PositiveIntegerField()
    retired = models.BooleanField(default=False)

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(name="one_npi_per_code", fields=["study", "code"])]

    def __str__(self) -> str:
        return self.name

    @property
    def data(self) -> DefinitionData:
        return DefinitionData.model_validate(self, from_attributes=True)


class Series(models.Model):
    """One region's daily values of one count, such as cases, from `start`. A null is unknown."""

    region = models.ForeignKey(Region, models.CASCADE, related_name="series")
    name = models.CharField(max_length=60)
    start = models.DateField()
    values = models.JSONField()
    checksum = models.CharField(max_length=32)

    class Meta:
        verbose_name_plural = "series"
        constraints = [
            models.UniqueConstraint(name="one_series_per_name", fields=["region", "name"])
        ]

    def __str__(self) -> str:
        return f"{self.name} in {self.region}"

    @property
    def data(self) -> SeriesData:
        return SeriesData(start=self.start, values=self.values)
