from django.conf import settings
from django.db import transaction

from curation.errors import Refusal
from npidb.demo.accounts import ROLES, open_accounts
from npidb.management.commands import serve


class Command(serve.Command):
    help = "Start npidb with a simulated study and a login for each role."

    def prepare(self, address: str) -> list[str]:
        from npidb.demo.study import ensure_demo_study  # Slow to import, and only needed here.

        if settings.PUBLIC_URL:
            raise Refusal("The demo is for one person's machine, not a server with NPIDB_URL.")
        self.stderr.write("Preparing the simulated study…")
        with transaction.atomic():
            password = open_accounts()
            ensure_demo_study()
        logins = [f"  {role:<11}{name:<18}{password}" for name, role in ROLES.items()]
        return ["", f"  {'Role':<11}{'Username':<18}Password", *logins, ""]
