from argparse import ArgumentParser
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from api.tokens import create_token
from curation.access import Actor
from curation.actions.accounts import create_account_without_password
from curation.actions.members import add_roles
from curation.commands import NpidbCommand
from curation.errors import Refusal
from curation.models import Role


class Command(NpidbCommand):
    help = "Print a new API token for a user, who is created without a password if need be."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user")
        parser.add_argument("--study", metavar="SLUG", help="first make the user an analyst of it")
        parser.add_argument("--name", default="command line", help="what the token is listed as")

    @transaction.atomic
    def handle(self, user: str, study: str | None, name: str, **_options: Any) -> str:
        actor = Actor.command(study) if study else None
        account = User.objects.filter(username__iexact=user).first() or self.new_account(user)
        if not account.is_active:
            raise Refusal(f"{account} cannot log in, so a token would not work either.")
        if actor:
            add_roles(actor=actor, user=account, roles=[Role.ANALYST])
        return create_token(user=account, name=name)

    def new_account(self, username: str) -> User:
        account = create_account_without_password(username=username)
        self.stderr.write(f"Created {account}, with no password; `npidb reset_link` can set one.")
        return account
