"""A fit's files in Django's storage, which may be on another machine."""

import logging
from pathlib import Path

from django.core.files import File
from django.core.files.storage import default_storage

from curation.errors import Refusal
from modelling.inference.job import MATRIX_FILE
from modelling.inference.results import RESULT_FILES

logger = logging.getLogger(__name__)

KEPT_FILES = (MATRIX_FILE, *RESULT_FILES)


def folder_of(pk: int, attempt: int) -> str:
    """Each attempt has its own, so one that was given up for dead cannot spoil its successor's."""
    return f"fits/{pk}/{attempt}"


def store(source: Path, folder: str) -> None:
    """Copy all the results from a local folder, or none of them."""
    discard(folder)
    try:
        for name in KEPT_FILES:
            _save(source / name, f"{folder}/{name}")
    except Exception as error:  # Each storage raises its own kinds.
        discard(folder)
        cause = getattr(error, "strerror", None) or error
        raise Refusal(f"The results could not be stored: {cause}.") from error


def discard(folder: str) -> None:
    """Remove what an attempt left. No row points to these files, so failing costs only space."""
    for name in KEPT_FILES:
        try:
            default_storage.delete(f"{folder}/{name}")
        except Exception as error:
            logger.warning("%s/%s could not be removed: %s", folder, name, error)


def _save(path: Path, name: str) -> None:
    # A storage would choose another name, under which nobody would look.
    if default_storage.exists(name):
        raise FileExistsError(f"{name} is in the way")
    with path.open("rb") as file:
        default_storage.save(name, File(file))
