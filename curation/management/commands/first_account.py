from typing import Any

from curation.actions.accounts import first_account_path
from curation.errors import Refusal
from curation.management.links import LinkCommand


class Command(LinkCommand):
    help = "Print the link that creates the first account of a new install."

    def handle(self, *_arguments: Any, url: str, **_options: Any) -> None:
        path = first_account_path()
        if path is None:
            raise Refusal("There is already an account. `npidb reset_link USER` lets it back in.")
        self.print_link(url, path)
