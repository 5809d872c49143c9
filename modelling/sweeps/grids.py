"""What a sweep is asked to vary, as data.

A *condition* is a set of changes to the base fit, each named by a path that starts with
`settings.`, `recipe.` or `data.`. An *analysis* is a family of conditions that ask one question.
A *grid* is a list of analyses, and a *preset* is a grid that ships with npidb.
"""

import json
import re
from collections import Counter
from collections.abc import Collection
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import pydantic
from pydantic import AfterValidator, Field

from curation.content import Data
from curation.documents import holds_null_character, parse_document
from curation.errors import NotFound, Refusal, problems_in
from modelling.recipes.options import spelled

PRESET_FOLDER = Path(__file__).parent / "presets"
USUAL_PRESET = "essentials"
MOST_CONDITIONS = 500
MOST_ANALYSES = 50
LONGEST_GRID = 100_000  # Characters.

ROUND = "data.round"
SIMULATION = "data.simulation_seed"


class Kind(StrEnum):
    PRIORS = "priors"
    DELAYS = "delays"
    DATA = "data"
    NPIS = "npis"
    REGIONS = "regions"
    STRUCTURE = "structure"
    ROUNDS = "rounds"
    MULTIVARIATE = "multivariate"
    RECOVERY = "recovery"
    SUBSETS = "subsets"

    @property
    def label(self) -> str:
        return {
            Kind.DATA: "Windows and counts",
            Kind.NPIS: "NPIs",
            Kind.ROUNDS: "Collectors' rounds",
            Kind.RECOVERY: "Simulated",
            Kind.SUBSETS: "Waves and groups",
        }.get(self, self.capitalize())

    @property
    def tests_sensitivity(self) -> bool:
        """The others estimate something else than the base fit does, and stay out of the shares."""
        return self not in (Kind.RECOVERY, Kind.SUBSETS)


def _on_one_line(text: str) -> str:
    if not text.isprintable():
        raise ValueError("Use printable characters only.")
    return text


Name = Annotated[str, Field(min_length=1, max_length=100), AfterValidator(_on_one_line)]
Count = Annotated[int, Field(ge=1, le=MOST_CONDITIONS)]
ChangePath = Annotated[
    str,
    spelled(
        rf"(settings|recipe)(\.\w+)+|{re.escape(ROUND)}|{re.escape(SIMULATION)}",
        f'A path is written in quotes, and is "settings.…", "recipe.…", "{ROUND}" or '
        f'"{SIMULATION}".',
    ),
]
Changes = dict[ChangePath, Any]
Source = Literal["feature", "optional_feature", "region", "fold", "wave", "group", "seed"]


class Named(Data):
    """One condition, written out."""

    name: Name
    changes: Changes = Field(min_length=1)


class Axis(Data):
    """One path, and either its `values` or the source that `each` takes them from.

    `count` keeps the source's first few. In `label`, `{}` stands for the value.
    """

    path: ChangePath
    label: Name | None = None
    values: tuple[Any, ...] = Field((), max_length=MOST_CONDITIONS)
    each: Source | None = None
    count: Count | None = None

    @pydantic.model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if bool(self.values) == bool(self.each):
            raise ValueError("Give either values or each.")
        if self.each == "seed" and not self.count:
            raise ValueError("Give the count of seeds.")
        return self


class Mix(Data):
    """`count` conditions, each with a random value on every axis of the named analyses."""

    analyses: tuple[Name, ...] = Field(min_length=1, max_length=MOST_ANALYSES)
    count: Count
    seed: int = Field(0, ge=0)


class Analysis(Data):
    """Axes vary one at a time unless `crossed`. `changes` apply to all of its conditions.

    It is for the `models` named, or else for all but those in `not_for`.
    """

    name: Name
    kind: Kind
    models: tuple[str, ...] = ()
    not_for: tuple[str, ...] = ()
    changes: Changes = {}
    conditions: tuple[Named, ...] = Field((), max_length=MOST_CONDITIONS)
    vary: tuple[Axis, ...] = Field((), max_length=50)
    crossed: bool = False
    mix: Mix | None = None

    @pydantic.model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if bool(self.conditions or self.vary) == bool(self.mix):
            raise ValueError("Give conditions or vary, or else mix.")
        paths = {*self.changes, *(axis.path for axis in self.vary)}
        paths.update(path for condition in self.conditions for path in condition.changes)
        if (SIMULATION in paths) != (self.kind == Kind.RECOVERY):
            raise ValueError(f"{SIMULATION} and the kind “{Kind.RECOVERY}” go together.")
        return self

    def is_for(self, model: str) -> bool:
        return model in (self.models or [model]) and model not in self.not_for


class Grid(Data):
    """A grid that is `lenient` skips a change that the base fit cannot take; others refuse it."""

    format: Literal[1] = 1
    title: Name = "Own grid"
    description: str = Field("", max_length=2000)
    models: tuple[str, ...] = ()
    lenient: bool = False
    analyses: tuple[Analysis, ...] = Field(min_length=1, max_length=MOST_ANALYSES)

    @pydantic.model_validator(mode="after")
    def _mixes_name_analyses(self) -> Self:
        plain = {a.name for a in self.analyses if not a.mix and a.kind.tests_sensitivity}
        for analysis in self.analyses:
            if analysis.mix and (strays := sorted(set(analysis.mix.analyses) - plain)):
                raise ValueError(f"{analysis.name} cannot mix “{strays[0]}”: no such analysis.")
        return self

    def as_json(self) -> dict[str, Any]:
        return {"format": self.format, **super().as_json()}

    def suits(self, model: str) -> bool:
        return model in (self.models or [model])

    def analyses_for(self, model: str, only: Collection[str] | None = None) -> list[Analysis]:
        if not self.suits(model):
            raise Refusal(
                f"“{self.title}” is for the {' or '.join(self.models)} model, not for {model}."
            )
        found = [analysis for analysis in self.analyses if analysis.is_for(model)]
        names = Counter(analysis.name for analysis in found)
        if repeated := [name for name, uses in names.items() if uses > 1]:
            raise Refusal(f"More than one analysis is called “{repeated[0]}”.")
        if strays := [name for name in only or () if name not in names]:
            raise Refusal(f"There is no analysis “{strays[0]}”. Choose from: {'; '.join(names)}.")
        return [analysis for analysis in found if only is None or analysis.name in only]


@cache
def presets() -> dict[str, Grid]:
    """Those for any model come first."""
    found = {p.stem: parse_grid(p.read_text("utf-8")) for p in sorted(PRESET_FOLDER.glob("*.toml"))}
    return dict(sorted(found.items(), key=lambda item: item[1].models))


def preset(name: str) -> Grid:
    if name not in presets():
        raise NotFound(f"There is no preset “{name}”. Choose from {', '.join(presets())}.")
    return presets()[name]


def parse_grid(text: str) -> Grid:
    """Read a grid written as TOML or JSON."""
    _require_short(text)
    return validated_grid(parse_document(text, "grid"))


def validated_grid(document: Any) -> Grid:
    try:
        text = json.dumps(document, allow_nan=False, default=str)
    except (ValueError, RecursionError) as error:
        raise Refusal(f"The grid cannot be stored: {error}.") from None
    _require_short(text)
    if holds_null_character(text):
        raise Refusal("A grid cannot hold the null character.")
    try:
        return Grid.model_validate_json(text)
    except pydantic.ValidationError as error:
        raise Refusal("The grid is not valid.", problems_in(error)) from None


def _require_short(text: str) -> None:
    if len(text) > LONGEST_GRID:
        raise Refusal(f"A grid may have {LONGEST_GRID:,} characters, and this has {len(text):,}.")
