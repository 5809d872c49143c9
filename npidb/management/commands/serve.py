from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from curation.actions.accounts import first_account_path
from curation.commands import NpidbCommand
from npidb import serving
from npidb.demo.accounts import close_accounts


class Command(NpidbCommand):
    help = "Start the web server and its workers on this machine."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default: 8000")

    def handle(self, port: int, **_options: Any) -> None:
        server = serving.listen(port)
        address = settings.PUBLIC_URL or f"http://127.0.0.1:{server.effective_port}"
        welcome = self.prepare(address)
        self.stdout.write(f"npidb is at {address}/ and keeps its data in {settings.NPIDB_HOME}")
        self.stdout.write("\n".join([*welcome, "Ctrl-C stops it."]))
        self.stdout.flush()
        try:
            serving.run(server)
        finally:
            close_accounts()

    def prepare(self, address: str) -> list[str]:
        """Get ready to serve, and return what to tell the person at the terminal."""
        close_accounts()  # In case a demo was killed before it could.
        path = first_account_path()
        return [f"Create the first account at {address}{path}"] if path else []
