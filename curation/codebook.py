"""A study's NPI definitions and the rules between them, as data."""

from collections import Counter
from enum import StrEnum
from pathlib import Path
from typing import Any, Literal, Self

import pydantic
from pydantic import Field

from curation.content import Data
from curation.documents import parse_document
from curation.errors import NotFound, Refusal, problems_in
from curation.periods import NOT_IN_FORCE, State
from curation.wording import counted

PRESET_FOLDER = Path(__file__).parent / "presets"
CODE_PATTERN = r"^[A-Za-z][A-Za-z0-9_]*$"
# A code becomes a column beside these in the daily and feature tables.
RESERVED_CODES = frozenset({"region", "date", "cases", "deaths", "country"})
HIGHEST_LIMIT = 1_000_000_000


class Kind(StrEnum):
    ON_OFF = "on_off"
    LEVEL = "level"
    LIMIT = "limit"
    SHARE = "share"

    @property
    def label(self) -> str:
        return {
            Kind.ON_OFF: "On or off",
            Kind.LEVEL: "Ordinal level",
            Kind.LIMIT: "Limit on people",
            Kind.SHARE: "Share of the population",
        }[self]


class DefinitionData(Data):
    """One NPI. `levels` describe an ordinal scale from 0 up; `aliases` are its names in files."""

    code: str = Field(pattern=CODE_PATTERN, max_length=60)
    name: str = Field(min_length=1, max_length=200)
    kind: Kind = Kind.ON_OFF
    guidance: str = ""
    levels: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()

    @pydantic.model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if self.code.lower() in RESERVED_CODES or self.code.endswith("_households"):
            raise ValueError(f"“{self.code}” names a column of the exports; choose another code.")
        if self.kind == Kind.LEVEL and len(self.levels) < 2:
            raise ValueError(f"{self.code} needs at least two levels, starting with level 0.")
        if self.kind != Kind.LEVEL and self.levels:
            raise ValueError(f"{self.code} is not an ordinal NPI, so it cannot have levels.")
        return self

    def value_fault(self, value: float | None) -> str | None:
        """Why this NPI cannot take the value, if it cannot."""
        if value is None:
            return None
        highest, expected = {
            Kind.ON_OFF: (1, "1 (in force) or 0"),
            Kind.LEVEL: (len(self.levels) - 1, f"a level from 0 to {len(self.levels) - 1}"),
            Kind.LIMIT: (HIGHEST_LIMIT, "a whole number of people"),
            Kind.SHARE: (1, "a share from 0 to 1"),
        }[self.kind]
        if 0 <= value <= highest and (self.kind == Kind.SHARE or value == int(value)):
            return None
        return f"{self.name} takes {expected}, not {value:g}."

    def describe(self, state: State) -> str:
        if state.value is None:
            return "unknown"
        if state == NOT_IN_FORCE:
            return "not in force"
        match self.kind:
            case Kind.ON_OFF:
                return "in force"
            case Kind.LEVEL:
                return f"level {state.value:g}"
            case Kind.SHARE:
                return f"{100 * state.value:.4g}%"
            case Kind.LIMIT:
                people = state.value and counted(round(state.value), "person", "people")
                households = state.households and counted(state.households, "household")
                return ", ".join(cap for cap in (people, households) if cap)


class Rule(Data):
    """Whenever `when` is in force, `then` must be too."""

    when: str
    then: str
    severity: Literal["error", "warning"] = "warning"


class Codebook(Data):
    definitions: tuple[DefinitionData, ...] = ()
    rules: tuple[Rule, ...] = ()

    @pydantic.model_validator(mode="after")
    def _is_coherent(self) -> Self:
        uses = Counter(definition.code.lower() for definition in self.definitions)
        if repeated := [code for code, count in uses.items() if count > 1]:
            raise ValueError(f"More than one NPI has the code {repeated[0]}.")
        named = {code for rule in self.rules for code in (rule.when, rule.then)}
        if unknown := sorted(named - self.by_code.keys()):
            raise ValueError(f"A rule names {unknown[0]}, which the codebook does not define.")
        return self

    @property
    def by_code(self) -> dict[str, DefinitionData]:
        return {definition.code: definition for definition in self.definitions}


def preset_names() -> list[str]:
    return sorted(path.stem for path in PRESET_FOLDER.glob("*.toml"))


def preset_codebook(name: str) -> Codebook:
    if name not in preset_names():
        raise NotFound(
            f"There is no codebook “{name}”. The presets are {', '.join(preset_names())}."
        )
    return parse_codebook((PRESET_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


def parse_codebook(text: str) -> Codebook:
    """Read a codebook written as TOML or JSON."""
    return validated_codebook(parse_document(text, "codebook"))


def validated_codebook(document: Any) -> Codebook:
    try:
        return Codebook.model_validate(document)
    except pydantic.ValidationError as error:
        raise Refusal("The codebook is not valid.", problems_in(error)) from None
