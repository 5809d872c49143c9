"""Settings for a process that does nothing but fit. Apply them before importing NumPy or JAX."""

import atexit
import os
import shutil
import sys
import tempfile
from pathlib import Path

# Each chain has a thread of its own, and a gradient is too small to gain from being split further.
ONE_THREAD_PER_CHAIN = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "JAX_CPU_ENABLE_ASYNC_DISPATCH": "false",
}


def configure_process() -> None:
    for name, value in ONE_THREAD_PER_CHAIN.items():
        os.environ.setdefault(name, value)
    _ensure_writable_cache()


def peak_memory() -> int:
    """The most bytes that this process has held."""
    if sys.platform == "win32":
        return 0
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def _ensure_writable_cache() -> None:
    """ArviZ cannot be imported without one, and a service account may have no home."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser()
    try:
        cache.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache).close()
    except OSError:
        scratch = tempfile.mkdtemp(prefix="npidb-cache-")
        atexit.register(shutil.rmtree, scratch, ignore_errors=True)
        os.environ["XDG_CACHE_HOME"] = os.environ["MPLCONFIGDIR"] = scratch
