"""A fit's inputs as a folder, and its progress as lines of JSON."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ValidationError

from modelling.inference.catalogue import model_info
from modelling.inference.errors import FitError
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.settings import SamplerSettings, Settings

JOB_FORMAT = 1
JOB_FILE = "job.json"
MATRIX_FILE = "features.csv"
REFUSED = 2  # The exit code that comes with a one-line reason on standard error.

Stage = Literal["preparing", "warmup", "sampling", "summarising"]


@dataclass(frozen=True)
class FitJob:
    """`warm_start` is an earlier fit's `warm_start.npz`; `cache` is a folder for compiled code."""

    model: str
    settings: Settings
    sampler: SamplerSettings
    matrix: FeatureMatrix
    warm_start: Path | None = None
    cache: Path | None = None

    def write(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.matrix.table.to_csv(folder / MATRIX_FILE, index=False)
        description = {
            "format": JOB_FORMAT,
            "model": self.model,
            "settings": self.settings.model_dump(mode="json"),
            "sampler": self.sampler.model_dump(mode="json"),
            "features": self.matrix.features,
            "groups": dict(self.matrix.groups),
            "warm_start": self.warm_start and str(self.warm_start.resolve()),
            "cache": self.cache and str(self.cache.resolve()),
        }
        (folder / JOB_FILE).write_text(json.dumps(description, indent=2), encoding="utf-8")

    @classmethod
    def read(cls, folder: Path) -> Self:
        try:
            job = json.loads((folder / JOB_FILE).read_text(encoding="utf-8"))
            if job["format"] != JOB_FORMAT:
                raise FitError(f"This version cannot read a job of format {job['format']}.")
            info = model_info(job["model"])
            return cls(
                model=info.name,
                settings=info.Settings().changed(job["settings"]),
                sampler=info.sampler.changed(job["sampler"]),
                matrix=FeatureMatrix.read_csv(folder / MATRIX_FILE, job["features"], job["groups"]),
                warm_start=job["warm_start"] and Path(job["warm_start"]),
                cache=job["cache"] and Path(job["cache"]),
            )
        except FitError:
            raise
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise FitError(f"{folder} does not hold a readable job: {error}") from error


class Progress(BaseModel, frozen=True):
    """`done` and `total` count the draws of all chains, warm-up included, so they never go back."""

    stage: Stage
    done: int
    total: int
    seconds_left: float | None = None

    @property
    def fraction(self) -> float:
        return self.done / self.total


def parse_progress(line: str | bytes) -> Progress | None:
    """The event on one line of a fit's standard output, or None for any other line."""
    try:
        return Progress.model_validate_json(line)
    except ValidationError:
        return None
