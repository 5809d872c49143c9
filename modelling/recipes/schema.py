"""What a recipe may hold.

A *condition* asks one thing of one NPI and gives each day a number from 0 to 1. A *feature*
combines conditions into a column of the matrix. A *group* names features whose effects are
reported together. The *layout* decides which rows the matrix has.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Mapping
from enum import StrEnum
from typing import Any, Literal, Self

import pydantic
from pydantic import Field

from curation.codebook import RESERVED_CODES, Codebook, Kind
from curation.content import Data
from curation.documents import holds_null_character
from curation.errors import Problem, Refusal, problems_in
from modelling.recipes import options
from modelling.recipes.options import ColumnName, RecipeName

PLACEBO = "placebo"
VACCINATION = "vaccination"
MOST_FEATURES = 200
# PostgreSQL cannot store it.

# Columns that the engine may add beside the features.
RESERVED_NAMES = RESERVED_CODES | {
    *("ascertainment", "fatality", "held_out_cases", "held_out_deaths"),
    *("growth_ratio", "wave", "week", "day", "group", "wave_baseline", "pooled_baseline"),
}


class Question(StrEnum):
    IN_FORCE = "in_force"
    AT_LEAST = "at_least"
    AT_MOST = "at_most"
    HOUSEHOLDS_AT_MOST = "households_at_most"
    INTENSITY = "intensity"

    @property
    def label(self) -> str:
        return {
            Question.IN_FORCE: "is in force",
            Question.AT_LEAST: "is at least",
            Question.AT_MOST: "is in force and at most",
            Question.HOUSEHOLDS_AT_MOST: "limits households to at most",
            Question.INTENSITY: "as a share of its scale",
        }[self]

    @property
    def takes_value(self) -> bool:
        return self not in (Question.IN_FORCE, Question.INTENSITY)


class Layout(StrEnum):
    DAILY = "daily"
    OUTBREAK = "outbreak"
    WEEKLY_GROWTH = "weekly_growth"
    VACCINATION = "vaccination"

    @property
    def label(self) -> str:
        return {
            Layout.DAILY: "Every region on every day",
            Layout.OUTBREAK: "Each region's outbreak, after a lead-in",
            Layout.WEEKLY_GROWTH: "Weekly growth ratios, by wave",
            Layout.VACCINATION: "Daily growth ratios, once vaccination begins",
        }[self]

    @property
    def is_of_growth(self) -> bool:
        return self in (Layout.WEEKLY_GROWTH, Layout.VACCINATION)


class Condition(Data):
    npi: str
    test: Question = Question.IN_FORCE
    value: float | None = Field(None, gt=0)

    @pydantic.model_validator(mode="after")
    def _has_what_it_needs(self) -> Self:
        if self.test.takes_value != (self.value is not None):
            needs = "needs a" if self.test.takes_value else "takes no"
            raise ValueError(f"“{self.npi} {self.test.label}” {needs} value.")
        return self

    def __str__(self) -> str:
        return f"{self.npi} {self.test.label}" + (f" {self.value:.10g}" if self.value else "")

    def fault(self, codebook: Codebook) -> str | None:
        """Why this cannot be asked of the codebook's NPI, if it cannot."""
        definition = codebook.by_code.get(self.npi)
        if definition is None:
            return f"The codebook has no NPI “{self.npi}”."
        if self.test == Question.HOUSEHOLDS_AT_MOST and definition.kind != Kind.LIMIT:
            return f"{self.npi} is not a limit, so it has no number of households."
        if self.test == Question.INTENSITY and definition.kind == Kind.LIMIT:
            return f"{self.npi} is a limit, which has no scale. Give a threshold instead."
        return definition.value_fault(self.value)


class Feature(Data):
    """`holiday_floor` is its least value on days when the series `holiday` is above 0."""

    name: ColumnName
    title: str = Field("", max_length=300)
    when: tuple[Condition, ...] = Field(min_length=1, max_length=50)
    combine: Literal["all", "any", "mean"] = "all"
    delay: int = Field(0, ge=0, le=365)
    holiday_floor: float = Field(0.0, ge=0, le=1)
    optional: bool = False

    @property
    def npis(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(condition.npi for condition in self.when))

    @property
    def description(self) -> str:
        word = " or " if self.combine == "any" else " and "
        text = word.join(map(str, self.when))
        if len(self.npis) == 1 and self.combine != "mean":
            text = text.replace(f"{word}{self.npis[0]} ", word)
        if self.combine == "mean" and len(self.when) > 1:
            text = f"the mean of {text}"
        return f"{text}, {self.delay} days later" if self.delay else text


class Group(Data):
    name: ColumnName
    title: str = Field("", max_length=300)
    features: tuple[str, ...] = Field(min_length=1)


class Recipe(Data):
    """An optional feature counts only if `add` names it.

    One in `leave_out` still shapes the masks, but loses its column and the groups it is in.
    """

    format: Literal[1] = 1
    name: RecipeName
    description: str = Field("", max_length=2000)
    layout: Layout = Layout.DAILY
    features: tuple[Feature, ...] = Field((), max_length=MOST_FEATURES)
    groups: tuple[Group, ...] = Field((), max_length=MOST_FEATURES)
    add: tuple[str, ...] = ()
    leave_out: tuple[str, ...] = ()
    window: options.WindowOptions = options.WindowOptions()
    regions: options.RegionOptions = options.RegionOptions()
    timing: options.TimingOptions = options.TimingOptions()
    cases: options.CountOptions = options.CountOptions()
    deaths: options.CountOptions = options.CountOptions()
    masks: options.MaskOptions = options.MaskOptions()
    multipliers: options.MultiplierOptions = options.MultiplierOptions()
    outbreak: options.OutbreakOptions = options.OutbreakOptions()
    growth: options.GrowthOptions = options.GrowthOptions()
    vaccination: options.VaccinationOptions = options.VaccinationOptions()

    @pydantic.model_validator(mode="after")
    def _names_are_coherent(self) -> Self:
        names = [*(feature.name for feature in self.features), *self.generated_features]
        for kind, used in (("feature", names), ("group", [g.name for g in self.groups])):
            if repeated := [name for name, uses in Counter(used).items() if uses > 1]:
                raise ValueError(f"More than one {kind} is called {repeated[0]}.")
        for name in names:
            if name in RESERVED_NAMES or name.startswith("control_"):
                raise ValueError(f"“{name}” names another column of the matrix; choose another.")
        lists = {f"The group {group.name}": group.features for group in self.groups}
        for owner, members in (lists | {"add": self.add, "leave_out": self.leave_out}).items():
            if strays := [name for name in members if name not in names]:
                raise ValueError(f"{owner} names {strays[0]}, which is not a feature.")
            if len(set(members)) < len(members):
                raise ValueError(f"{owner} names a feature twice.")
        for group in self.groups:
            if group.name in names and group.features != (group.name,):
                raise ValueError(f"{group.name} is the name of both a feature and a group.")
        return self

    @pydantic.model_validator(mode="after")
    def _can_be_used(self) -> Self:
        if self.regions.hold_out and self.layout.is_of_growth:
            raise ValueError("Growth ratios are held out in the model's settings, not the recipe.")
        if holds_null_character(self.model_dump_json()):
            raise ValueError("A recipe cannot hold the null character.")
        return self

    @property
    def active_features(self) -> tuple[Feature, ...]:
        return tuple(f for f in self.features if not f.optional or f.name in self.add)

    @property
    def generated_features(self) -> tuple[str, ...]:
        """Those that come from no timeline."""
        wanted = {
            PLACEBO: self.timing.placebo_seed is not None,
            VACCINATION: self.layout == Layout.VACCINATION,
        }
        return tuple(name for name, is_wanted in wanted.items() if is_wanted)

    @property
    def feature_names(self) -> tuple[str, ...]:
        """The matrix's feature columns."""
        names = [*(feature.name for feature in self.active_features), *self.generated_features]
        return tuple(name for name in names if name not in self.leave_out)

    @property
    def group_members(self) -> dict[str, tuple[str, ...]]:
        """The groups that have all their features in the matrix."""
        names = set(self.feature_names)
        return {group.name: group.features for group in self.groups if names >= set(group.features)}

    @property
    def labels(self) -> dict[str, str]:
        """What to call each feature and group on a page."""
        titles = dict.fromkeys(self.generated_features, "")
        titles |= {group.name: group.title for group in self.groups}
        titles |= {feature.name: feature.title for feature in self.features}
        return {n: title or n.replace("_", " ").capitalize() for n, title in titles.items()}

    @property
    def digest(self) -> str:
        """The same for recipes that differ only in name, description and titles."""
        titles = {"__all__": {"title"}}
        words: Any = {"name": True, "description": True, "features": titles, "groups": titles}
        content = self.model_dump(mode="json", exclude=words)
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()

    def as_json(self) -> dict[str, Any]:
        return {"format": self.format, **super().as_json()}

    def changed(self, changes: Mapping[str, Any]) -> "Recipe":
        """A validated copy. Keys are nested or dotted, and reach features and groups by name.

        For example `{"cases.threshold": 50, "features.schools.delay": 5}`.
        """
        document = self.model_dump(mode="json")
        for path, value in changes.items():
            _assign(document, path.split("."), value, path)
        return validated_recipe(document)

    def problems(self, codebook: Codebook) -> list[Problem]:
        """What this recipe asks that the codebook cannot answer."""
        return [
            Problem(fault, f"features.{feature.name}")
            for feature in self.active_features
            for condition in feature.when
            if (fault := condition.fault(codebook))
        ]

    def require_suits(self, codebook: Codebook) -> None:
        if problems := self.problems(codebook):
            raise Refusal(f"The recipe {self.name} does not suit this codebook.", problems)


def validated_recipe(document: Any) -> Recipe:
    try:
        return Recipe.model_validate(document)
    except pydantic.ValidationError as error:
        raise Refusal("The recipe is not valid.", problems_in(error)) from None


def _assign(parent: Any, steps: list[str], value: Any, path: str) -> None:
    if isinstance(parent, list):
        parent = {item.get("name"): item for item in parent if isinstance(item, dict)}
        reachable = steps[0] in parent and (len(steps) > 1 or isinstance(value, Mapping))
    else:
        reachable = isinstance(parent, dict) and (len(steps) == 1 or steps[0] in parent)
    if not reachable:
        raise Refusal(f"The recipe has no “{path}” to change.")
    if len(steps) > 1:
        _assign(parent[steps[0]], steps[1:], value, path)
    elif value and isinstance(value, Mapping) and isinstance(parent.get(steps[0]), dict | list):
        for key, part in value.items():
            _assign(parent[steps[0]], [key], part, f"{path}.{key}")
    else:
        parent[steps[0]] = value
