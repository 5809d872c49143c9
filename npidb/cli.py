"""The `npidb` command, which is Django's `manage.py` with a shorter front page."""

import os
import sys

from django.core.exceptions import ImproperlyConfigured

PACKAGES = ("npidb", "curation", "modelling", "api")


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "npidb.settings")
    import django
    from django.core.management import execute_from_command_line

    try:
        django.setup()
    except ImproperlyConfigured as error:
        sys.exit(f"npidb cannot start: {error}")
    if sys.argv[1:] in ([], ["-h"], ["--help"]):
        print(overview())
    else:
        execute_from_command_line(["npidb", *sys.argv[1:]])


def overview() -> str:
    from django.core.management import get_commands, load_command_class

    lines = [
        f"  {name:<18}{load_command_class(package, name).help.splitlines()[0]}"
        for name, package in sorted(get_commands().items())
        if package in PACKAGES
    ]
    closing = "`npidb COMMAND --help` explains one. `npidb help` also lists Django's own."
    return "\n".join(["usage: npidb COMMAND [options]", "", *lines, "", closing])
