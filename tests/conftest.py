import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.helpers import ROOT, missing

pytest_plugins = [
    "tests.fixtures.studies",
    "tests.fixtures.processes",
    "tests.fixtures.browser",
    "tests.fixtures.servers",
    "tests.fixtures.fits",
    "tests.fixtures.sweeps",
    "tests.fixtures.api",
]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    """A folder with the published studies' files in `data/`, and answers in `reference/`."""
    folder = Path(os.environ.get("NPIDB_REFERENCE_DATA", ROOT.parent / "shared"))
    if not (folder / "data").is_dir():
        missing("NPIDB_REFERENCE_DATA does not hold the published studies' files")
    return folder.resolve()


@pytest.fixture(autouse=True)
def _own_file_storage(settings):
    """Row ids repeat from test to test, so stored files must not outlive one."""
    yield
    shutil.rmtree(settings.NPIDB_HOME / "files", ignore_errors=True)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        uses_database = {"db", "transactional_db", "live_server"} & set(item.fixturenames)
        if uses_database or item.get_closest_marker("django_db"):
            item.add_marker("database")


def pytest_make_parametrize_id(val, argname):
    """A file's bytes may hold the time, and parallel workers must agree on each test's name."""
    return argname if isinstance(val, bytes) else None
