"""What every npidb command shares."""

import fcntl
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from curation.errors import Refusal


class NpidbCommand(BaseCommand):
    """Works in an empty data folder, and turns a refusal into a message and a non-zero exit."""

    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        "--force-color",
        "--no-color",
        "--pythonpath",
        "--settings",
        "--traceback",
        "--verbosity",
        "--version",
    }

    def execute(self, *args: Any, **options: Any) -> Any:
        self.stderr.style_func = None  # Progress goes here too, and is no cause for red.
        try:
            self.prepare_database()
            return super().execute(*args, **options)
        except Refusal as refusal:
            raise CommandError(str(refusal)) from None
        except OperationalError as error:
            raise CommandError(f"The database cannot be used: {error}".splitlines()[0]) from None
        except KeyboardInterrupt:
            raise CommandError("Interrupted.", returncode=130) from None

    def prepare_database(self) -> None:
        """Migrate the embedded database. A team's is migrated only when its host says so."""
        executor = MigrationExecutor(connection)
        if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
            return
        if not settings.EMBEDDED_DATABASE:
            raise Refusal("The database is not up to date. Run `npidb migrate` first.")
        with (settings.NPIDB_HOME / "migration.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
