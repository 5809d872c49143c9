import pytest

from tests.hosting.installations import STORED_DEMO, Installation, TeamServer


@pytest.fixture
def embedded(spawn, tmp_path):
    """The embedded default, holding the demo."""
    installation = Installation(spawn, tmp_path / "embedded")
    installation.run("restore", STORED_DEMO)
    return installation


@pytest.fixture
def team(postgres, redis, spawn, tmp_path):
    """A team server, holding the demo."""
    server = TeamServer(spawn, tmp_path / "team", postgres, redis)
    server.run("restore", STORED_DEMO)
    return server
