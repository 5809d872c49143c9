"""The real settings, in a data folder, database and queue that belong to this process alone."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

os.environ["NPIDB_HOME"] = tempfile.mkdtemp(prefix="npidb-test-")
os.environ["NPIDB_BROKER_PREFIX"] = f"npidb-test-{os.getpid()}:"
# Compiling is most of a tiny fit, so all processes and runs share what is compiled.
os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", str(Path(__file__).parents[1] / ".jax_cache"))
# Playwright's synchronous API keeps an event loop running, which Django would take for async code.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"
atexit.register(shutil.rmtree, os.environ["NPIDB_HOME"], ignore_errors=True)

from npidb.settings import *  # noqa: E402, F403
from npidb.settings import DATABASES, EMBEDDED_DATABASE, NPIDB_HOME  # noqa: E402

# A file rather than memory, so that workers and threads share it.
_name = str(NPIDB_HOME / "test.sqlite3") if EMBEDDED_DATABASE else f"npidb_test_{os.getpid()}"
DATABASES["default"] |= {"TEST": {"NAME": _name}, "CONN_MAX_AGE": 0}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# A heartbeat's own connection cannot see a test's open transaction, and would give the job up.
HEARTBEAT_SECONDS = 240
