"""The built-in recipes: the papers' presets, and those derived from a study's own codebook."""

import tomllib
from collections.abc import Callable, Iterable
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from curation.codebook import Codebook, preset_codebook
from curation.content import Data, TimelineData
from curation.errors import NotFound
from curation.periods import Window
from curation.snapshot import Snapshot
from modelling.recipes.derived import derived_features
from modelling.recipes.schema import Recipe

PRESET_FOLDER = Path(__file__).parent / "presets"
DERIVED = "derived_"
DEFAULT_MODEL = "sharma"

# Called only if a recipe depends on the values in use. Gives timelines with their NPI's code.
Timelines = Callable[[], Iterable[tuple[str, TimelineData]]]


class Published(Data):
    """What is peculiar to the paper. It applies only to a study with the paper's window."""

    start: date
    end: date
    changes: dict[str, Any]


class Preset(Data):
    """A paper's recipe. A `cross_check` prepares one paper's data for another paper's model.

    One with no `codebook` has no features of its own, and is only ever derived.
    """

    model: str
    codebook: str = ""
    cross_check: bool = False
    recipe: Recipe
    published: Published | None = None

    def within(self, window: Window) -> Recipe:
        if self.published and window == Window(self.published.start, self.published.end):
            return self.recipe.changed(self.published.changes)
        return self.recipe

    def suits(self, codebook: Codebook) -> bool:
        return bool(self.codebook) and not self.recipe.problems(codebook)

    def is_for(self, codebook: Codebook) -> bool:
        """Whether the study has the paper's NPIs and no others, which the preset would miss."""
        return self.suits(codebook) and codebook.by_code.keys() == _npis_of(self.codebook)


@cache
def presets() -> dict[str, Preset]:
    found = {path.stem: _read(path.stem) for path in sorted(PRESET_FOLDER.glob("*.toml"))}
    return {name: Preset.model_validate(document) for name, document in found.items()}


def is_built_in(name: str) -> bool:
    return name.removeprefix(DERIVED) in presets()


def built_in_names(codebook: Codebook) -> list[str]:
    """Those worth offering: the presets that suit, and a derived recipe for each other analysis."""
    suited = [name for name, preset in presets().items() if preset.suits(codebook)]
    analyses = [name for name, preset in presets().items() if not preset.cross_check]
    defaults = [default_name(codebook), *(default_name(codebook, name) for name in analyses)]
    return list(dict.fromkeys([defaults[0], *suited, *defaults]))


def default_name(codebook: Codebook, model: str | None = None) -> str:
    """The recipe for a model, named as its usual preset is; with none, the one for exports."""
    own = {name: preset for name, preset in presets().items() if preset.is_for(codebook)}
    if model is None:
        return next((n for n, p in own.items() if not p.cross_check), DERIVED + DEFAULT_MODEL)
    if model in own:
        return model
    derived = DERIVED + (model if model in presets() else DEFAULT_MODEL)
    return next((name for name, preset in own.items() if preset.model == model), derived)


def built_in(name: str, codebook: Codebook, window: Window, timelines: Timelines) -> Recipe:
    if not is_built_in(name):
        choices = ", ".join(built_in_names(codebook))
        raise NotFound(f"There is no recipe “{name}”. The built-in ones are {choices}.")
    if name in presets() and presets()[name].codebook:
        return presets()[name].within(window)
    preset = presets()[name.removeprefix(DERIVED)]
    method = preset.recipe
    if paper := presets().get(default_name(codebook)):
        features, groups = list(paper.recipe.features), list(paper.recipe.groups)
    else:
        features, groups = derived_features(codebook, window, timelines(), method.layout)
    rows = method.layout.label.lower()
    description = f"This study's own NPIs, prepared for the {preset.model} model: {rows}."
    return method.changed(
        {"name": name, "description": description, "features": features, "groups": groups}
    )


def recipe_for(snapshot: Snapshot, name: str | None = None, model: str | None = None) -> Recipe:
    """A built-in recipe by name, or the default."""
    name = name or default_name(snapshot.codebook, model)
    return built_in(name, snapshot.codebook, snapshot.window, lambda: timelines_of(snapshot))


def timelines_of(snapshot: Snapshot) -> list[tuple[str, TimelineData]]:
    return [pair for of_region in snapshot.timelines.values() for pair in of_region.items()]


def _read(name: str) -> dict[str, Any]:
    """A preset's document. One that `extends` another takes what it does not say from there."""
    document = tomllib.loads((PRESET_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))
    base = _read(document.pop("extends")) if "extends" in document else {}
    return (
        base | document | {"recipe": base.get("recipe", {}) | document["recipe"] | {"name": name}}
    )


@cache
def _npis_of(codebook: str) -> frozenset[str]:
    return frozenset(preset_codebook(codebook).by_code)
