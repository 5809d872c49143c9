"""The published studies that npidb can load."""

from collections.abc import Callable
from pathlib import Path

from curation.errors import NotFound
from curation.loaders import banholzer, brauner, ge, sharma, third_wave
from curation.loaders.base import Loading
from curation.wording import listed

LOADERS: dict[str, Callable[[Path], Loading]] = {
    "sharma": sharma.load,
    "brauner": brauner.load,
    "banholzer": banholzer.load,
    "banholzer_regions": banholzer.load_separate_regions,
    "ge": ge.load,
    "third_wave": third_wave.load,
}


def read_published(name: str, folder: Path) -> Loading:
    if name not in LOADERS:
        raise NotFound(f"There is no published study “{name}”. Choose from {listed(LOADERS)}.")
    return LOADERS[name](folder)
