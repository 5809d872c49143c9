"""A plan is all that decides a fit's result. It is checked before anything is queued."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from curation.errors import Problem, Refusal
from curation.models import Release
from modelling.fits.data_changes import DataChange
from modelling.inference.catalogue import model_info
from modelling.inference.description import ModelInfo
from modelling.inference.errors import FitError
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.settings import SamplerSettings, Settings
from modelling.outcomes import outcome_of
from modelling.recipes.engine import Outcome, apply_recipe
from modelling.recipes.schema import Recipe

MOST_ROWS = 250_000
MOST_FEATURES = 100
MOST_DRAWS = 100_000

SAMPLER = "sampler"
PAPERS_DELAYS = (
    "The delays between infections and reports are the paper's, for COVID-19. For another disease "
    "give its own, or the effects will be biased even if the fit converges."
)


@dataclass(frozen=True, kw_only=True)
class FitPlan:
    """`dataclasses.replace` makes a variant, which builds its own matrix."""

    release: Release
    info: ModelInfo
    recipe: Recipe
    settings: Settings
    sampler: SamplerSettings
    data_changes: tuple[DataChange, ...] = ()

    @cached_property
    def outcome(self) -> Outcome:
        snapshot = released = self.release.snapshot()
        for change in self.data_changes:
            snapshot = change.revise(snapshot)
        if snapshot is released:
            return outcome_of(self.release, self.recipe)
        return apply_recipe(snapshot, self.recipe)

    @cached_property
    def matrix(self) -> FeatureMatrix:
        matrix = self.outcome.matrix
        with refusing():
            for change in self.data_changes:
                matrix = change.apply(matrix, self.info, self.settings)
        return matrix

    @property
    def regions(self) -> list[tuple[str, str]]:
        """The label and name of each region in the matrix."""
        return [(label, self.outcome.units[label].name) for label in self.matrix.regions]

    @property
    def notes(self) -> list[str]:
        """What the recipe left out, and what the settings assume unasked."""
        return [*self.outcome.notes, *[PAPERS_DELAYS] * self.has_papers_delays]

    @property
    def has_papers_delays(self) -> bool:
        if delays := getattr(self.settings, "delays", None):
            return bool(delays == self.info.Settings.model_fields["delays"].default)
        # A model of growth ratios has none of its own: its recipe shifts the features.
        return not {"first_wave_delay", "later_delay"} & set(self.recipe.growth.as_json())

    @property
    def simulated(self) -> bool:
        return self.release.study.simulated or any(c.simulates for c in self.data_changes)

    @property
    def shows_rounds(self) -> bool:
        return any(change.shows_rounds for change in self.data_changes)

    @property
    def total_draws(self) -> int:
        """Over all chains, warm-up included."""
        return self.sampler.chains * (self.sampler.warmup + self.sampler.draws)

    @property
    def fingerprint(self) -> str:
        """Equal for plans that ask the same of the same data, whatever the device."""
        identity = [
            npidb_version(),
            self.release.content_hash,
            self.info.name,
            self.recipe.digest,
            self.settings.model_dump(mode="json"),
            self.sampler.model_dump(mode="json", exclude={"device"}),
            [change.model_dump(mode="json") for change in self.data_changes],
        ]
        return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()

    def check(self) -> None:
        """Refuse a fit that is too large, or whose data lack something that the model needs."""
        problems = [*self._excesses()] or self.info.problems(self.matrix, self.settings)
        if problems:
            raise Refusal(
                f"The {self.info.name} model cannot be fitted to release {self.release.number} "
                f"with the recipe {self.recipe.name}.",
                map(Problem, problems),
            )

    def _excesses(self) -> Iterable[str]:
        sizes = {
            "rows of data": (len(self.outcome.matrix.table), MOST_ROWS),
            "features": (len(self.outcome.matrix.features), MOST_FEATURES),
            "draws over all chains, warm-up included": (self.total_draws, MOST_DRAWS),
        }
        for what, (size, most) in sizes.items():
            if size > most:
                yield f"A fit may have {most:,} {what}, and this one has {size:,}."


def find_model(name: str) -> ModelInfo:
    with refusing():
        return model_info(name)


def changed_settings(
    info: ModelInfo, settings: Mapping[str, Any], sampler: Mapping[str, Any]
) -> tuple[Settings, SamplerSettings]:
    """The model's defaults with these changes. Each problem names its setting's dotted path."""
    changed: list[Any] = []
    problems = []
    for prefix, defaults, changes in (
        ("", info.Settings(), settings),
        (f"{SAMPLER}.", info.sampler, sampler),
    ):
        try:
            changed.append(defaults.changed(changes))
        except FitError as error:
            for reason in re.split(r"; (?=\S+: )", str(error)):
                where, _, message = reason.partition(": ")
                problems.append(Problem(message, prefix + where) if message else Problem(reason))
    if problems:
        raise Refusal("The settings are not valid.", problems)
    return changed[0], changed[1]


def flattened(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Nested settings by dotted path."""
    flat: dict[str, Any] = {}
    for name, value in settings.items():
        if isinstance(value, Mapping):
            flat |= {f"{name}.{inner}": part for inner, part in value.items()}
        else:
            flat[name] = value
    return flat


def split_settings(changes: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Changes by dotted path, parted into the model's and the sampler's."""
    settings, sampler = {}, {}
    for path, value in changes.items():
        if path.startswith(f"{SAMPLER}."):
            sampler[path.partition(".")[2]] = value
        else:
            settings[path] = value
    return settings, sampler


@contextmanager
def refusing() -> Iterator[None]:
    """Turn the inference package's error into the application's."""
    try:
        yield
    except FitError as error:
        raise Refusal(str(error)) from None


@cache
def npidb_version() -> str:
    try:
        return version("npidb")
    except PackageNotFoundError:
        return "unreleased"
