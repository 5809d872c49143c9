"""One account for each role. They can log in only while the demo runs."""

import secrets

from django.contrib.auth.models import Group, User
from django.db import transaction

from curation.errors import Refusal
from curation.models import Role

GROUP = "demo"
ROLES = {
    "demo-manager": Role.MANAGER,
    "demo-collector": Role.COLLECTOR,
    "demo-collector-2": Role.COLLECTOR,
    "demo-reviewer": Role.REVIEWER,
    "demo-analyst": Role.ANALYST,
}


@transaction.atomic
def open_accounts() -> str:
    """Create or wake the accounts, and return the password that they share this time."""
    group, _ = Group.objects.get_or_create(name=GROUP)
    if taken := User.objects.filter(username__in=ROLES).exclude(groups=group).first():
        raise Refusal(f"{taken} is someone's own account. Run the demo in another NPIDB_HOME.")
    password = secrets.token_hex(5)
    for username in ROLES:
        user, _ = User.objects.get_or_create(username=username)
        user.is_active = True
        user.set_password(password)
        user.save()
        user.groups.add(group)
    return password


def close_accounts() -> None:
    """An inactive account's password, sessions and tokens are all refused."""
    User.objects.filter(groups__name=GROUP).update(is_active=False)
