from argparse import ArgumentParser
from typing import Any

from django.contrib.auth.models import User

from curation.actions.accounts import reset_path
from curation.errors import NotFound
from curation.management.links import LinkCommand


class Command(LinkCommand):
    help = "Print a link with which someone can choose a new password, once."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", metavar="USER")
        super().add_arguments(parser)

    def handle(self, *_arguments: Any, username: str, url: str, **_options: Any) -> None:
        user = User.objects.filter(username=username).first()
        if user is None:
            raise NotFound(f"There is no account “{username}”.")
        self.print_link(url, reset_path(user))
