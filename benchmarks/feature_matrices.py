"""The processor time that each preset takes from a stored release to its features CSV.

    python -m benchmarks.feature_matrices FOLDER

Fails if the second-wave study takes longer than its target.
"""

import argparse
import os
import sys
import time
from pathlib import Path

import django

from curation.snapshot import Snapshot
from modelling.recipes.catalogue import recipe_for
from modelling.recipes.engine import build_matrix
from modelling.recipes.table import features_csv

STUDIES = {
    "sharma": ["sharma"],
    "brauner": ["brauner", "banholzer_on_brauner"],
    "banholzer": ["banholzer"],
    "ge": ["ge", "ge_vaccination"],
}
SECOND_WAVE_TARGET_SECONDS = 1
REPEATS = 3


def measure(stored: bytes, recipe: str) -> tuple[float, int, int]:
    """Seconds, regions and rows."""
    started = time.process_time()
    snapshot = Snapshot.unpack(stored)
    matrix = build_matrix(snapshot, recipe_for(snapshot, recipe))
    features_csv(matrix)
    return time.process_time() - started, len(matrix.regions), len(matrix.table)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the published studies' files")
    folder = parser.parse_args().folder
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "npidb.settings")
    django.setup()
    from curation.loaders.catalogue import read_published

    seconds = {}
    for study, recipes in STUDIES.items():
        stored, _ = read_published(study, folder).snapshot().pack()
        for recipe in recipes:
            seconds[recipe], regions, rows = min(measure(stored, recipe) for _ in range(REPEATS))
            print(f"{recipe:22}{regions:4} regions{rows:8,} rows{seconds[recipe]:7.2f} s")
    if seconds["sharma"] > SECOND_WAVE_TARGET_SECONDS:
        sys.exit(f"The second-wave study should take under {SECOND_WAVE_TARGET_SECONDS} s.")


if __name__ == "__main__":
    main()
