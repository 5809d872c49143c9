"""What one fit's warm-up learnt, kept so that a similar fit can start from it."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self
from zipfile import BadZipFile

import numpy as np

FORMAT = 1


@dataclass(frozen=True)
class WarmStart:
    """`signature` identifies the model, regions, features and shapes to which this applies."""

    signature: str
    centre: np.ndarray
    common_factor: np.ndarray
    step_size: float

    def write(self, path: Path) -> None:
        np.savez_compressed(path, format=FORMAT, **vars(self))

    @classmethod
    def read(cls, path: Path, signature: str) -> Self | None:
        """None if the file is missing, damaged or for other shapes: it only ever saves time."""
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
                if stored["format"] != FORMAT or stored["signature"] != signature:
                    return None
                return cls(*(stored[field.name][()] for field in fields(cls)))
        except (OSError, EOFError, ValueError, KeyError, TypeError, BadZipFile):
            return None
