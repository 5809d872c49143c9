"""Whole installations as real processes: the embedded default, and docker-compose.yml natively."""

import os
import re
import secrets
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import httpx
import yaml

from tests.fixtures.processes import NPIDB, fresh_environment, run_npidb
from tests.fixtures.servers import is_listening
from tests.helpers import ROOT, free_port, wait_for

STORED = Path(__file__).parent / "stored"
STORED_DEMO = STORED / "demo-1.0.0.zip"
COMPOSE_FILE = ROOT / "docker-compose.yml"
DEMO = "/api/v1/studies/demo/"

NEW_TOKENS = """
from api.tokens import create_token
from curation.access import Actor
from curation.actions.members import set_roles
for name in {names!r}:
    user = User.objects.create_user(name)
    set_roles(actor=Actor.command("demo"), user=user, roles=[{role!r}])
    print(create_token(user=user, name="test"))
"""


class Installation:
    def __init__(self, spawn, home):
        self.spawn, self.home, self.port = spawn, home, free_port()
        self.env = fresh_environment(home) | {"NPIDB_HEARTBEAT_SECONDS": "1"}

    def run(self, *arguments):
        result = run_npidb(*arguments, env=self.env)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def members(self, role, *names):
        """An API client for each new member of the demo study."""
        tokens = self.run("shell", "-v0", "-c", NEW_TOKENS.format(names=names, role=role))
        return [self.client(token) for token in tokens.split()]

    def client(self, token):
        return httpx.Client(
            base_url=f"http://127.0.0.1:{self.port}",
            headers={"Authorization": f"Token {token}", "X-Forwarded-Proto": "https"},
            limits=httpx.Limits(max_keepalive_connections=0),
            timeout=300,
            trust_env=False,
        )

    def start_web(self):
        self.spawn([*NPIDB, "serve", "--port", str(self.port)], env=self.env)
        wait_for(lambda: is_listening(self.port))


class TeamServer(Installation):
    """Each service runs its own command in a folder of its own, as if on its own machine."""

    def __init__(self, spawn, home, postgres, redis, **variables):
        super().__init__(spawn, home)
        self.services = yaml.safe_load(COMPOSE_FILE.read_text())["services"]
        self.processes = {}
        given = variables | {
            "NPIDB_URL": "https://npidb.example.org",
            "NPIDB_SECRET_KEY": secrets.token_urlsafe(50),
            "POSTGRES_PASSWORD": "unused",
        }
        for name, value in self.services["web"]["environment"].items():
            self.env[name] = re.sub(
                r"\$\{(\w+):(?:-([^}]*)|\?[^}]*)\}", lambda m: given.get(m[1], m[2]), value
            )
        self.env |= variables | {"DATABASE_URL": postgres.url, "CELERY_BROKER_URL": redis.url}

    def start(self, service):
        folder = self.home / service
        folder.mkdir(parents=True, exist_ok=True)
        if not self.env["NPIDB_S3_BUCKET"] and not (folder / "files").exists():
            (self.home / "files").mkdir(exist_ok=True)
            (folder / "files").symlink_to(self.home / "files")  # The shared volume.
        command = self._native(shlex.split(self.services[service]["command"]))
        self.processes[service] = self.spawn(command, env=self._env(service), cwd=folder)
        return self.processes[service]

    def start_web(self):
        self.start("web")
        wait_for(lambda: is_listening(self.port))

    def kill(self, service):
        os.killpg(self.processes[service].pid, signal.SIGKILL)
        self.processes[service].wait()

    def is_healthy(self, service):
        kind, *words = self.services[service]["healthcheck"]["test"]
        command = (
            ["sh", "-c", words[0].replace("$$", "$")]
            if kind == "CMD-SHELL"
            else self._native(words)
        )
        return subprocess.run(command, env=self._env(service), capture_output=True).returncode == 0

    def _env(self, service):
        return self.env | {"NPIDB_HOME": str(self.home / service), "no_proxy": "127.0.0.1"}

    def _native(self, words):
        program, *arguments = (re.sub(r"[\d.]+:8000", f"127.0.0.1:{self.port}", w) for w in words)
        return [Path(sys.executable).with_name(program), *arguments]
