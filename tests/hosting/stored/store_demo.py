"""Stores the demo as this version makes it, for every later version to open.

NPIDB_HOME=$(mktemp -d) python -m tests.hosting.stored.store_demo VERSION
"""

import os
import sys

from tests.hosting.installations import STORED, Installation
from tests.hosting.test_backups import fingerprint

BUILD = """
from modelling.fits.execution import run_here
from npidb.demo import accounts, study
study.SMALL_FIT.update(warmup=100, draws=50)
accounts.open_accounts()
study.ensure_demo_study()
run_here(Fit.objects.get())
accounts.close_accounts()
User.objects.update(password="!")
"""

(version,) = sys.argv[1:]
installation = Installation(spawn=None, home=os.environ["NPIDB_HOME"])
installation.run("migrate")
installation.run("shell", "-c", BUILD)
installation.run("backup", STORED / f"demo-{version}.zip")
(STORED / f"demo-{version}.json").write_text(fingerprint(installation))
