"""Prints digests of what an installation holds. Run it with `npidb shell`."""

import hashlib
import json

from django.contrib.auth.models import User

from curation.access import Actor
from curation.models import Change, Release
from curation.stored import draft_snapshot
from modelling.actions.exports import fetch_export
from modelling.fits import reading
from modelling.models.fits import Fit


def digest(content):
    if not isinstance(content, bytes):
        content = json.dumps(list(content), default=str, sort_keys=True).encode()
    return hashlib.sha256(content).hexdigest()


actor, release, fit = Actor.command("demo"), Release.objects.get(number=1), Fit.objects.get(pk=1)
history = ("pk", "at", "user_name", "action", "subject", "reason", "before", "after")
found = {
    "accounts": digest(
        User.objects.order_by("pk").values_list("username", "password", "date_joined")
    ),
    "history": digest(Change.objects.values_list(*history)),
    "stored hash": release.content_hash,
    "release": release.snapshot().pack()[1],
    "posterior": digest(fit.open("posterior.nc").read()),
    "effects": {effect["name"]: effect["median"] for effect in reading.fit_report(fit)["effects"]},
    "recipe": list(fit.plan.matrix.features),
    "curves": len(reading.curves_of(fit)),
    **{kind: draft_snapshot(actor, kind).pack()[1] for kind in ("first", "second", "final")},
    **{
        table: digest(fetch_export(actor=actor, release=1, table=table).file.read())
        for table in ("entries", "daily", "counts", "features")
    },
}
print(json.dumps(found, indent=2))
