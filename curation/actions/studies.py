"""Creating a study, and keeping one timeline for each of its regions and NPIs."""

import hashlib
from datetime import date

from django.contrib.auth.models import User
from django.db import transaction

from curation.access import Actor
from curation.actions.recording import record, validate
from curation.codebook import Codebook
from curation.errors import Refusal
from curation.models import Definition, Membership, Role, Study, Timeline

LONGEST_WINDOW_DAYS = 3660


@transaction.atomic
def create_study(
    *,
    creator: User | None,
    slug: str,
    start: date,
    end: date,
    codebook: Codebook,
    name: str = "",
    description: str = "",
    credit: str = "",
    simulated: bool = False,
) -> Actor:
    """Make a study, and return its creator as its manager. A command has no `creator`."""
    if Study.objects.filter(slug=slug).exists():
        raise Refusal(f"There is already a study “{slug}”.")
    if (end - start).days >= LONGEST_WINDOW_DAYS:
        raise Refusal(f"A study's window can be {LONGEST_WINDOW_DAYS:,} days long at most.")
    study = Study(
        slug=slug,
        name=name or slug,
        start=start,
        end=end,
        description=description,
        credit=credit,
        simulated=simulated,
        rules=[rule.as_json() for rule in codebook.rules],
    )
    validate(study, "The study cannot be created.")
    study.save()
    Definition.objects.bulk_create(
        Definition(study=study, position=position, **definition.model_dump(mode="json"))
        for position, definition in enumerate(codebook.definitions)
    )
    if creator:
        Membership.objects.create(study=study, user=creator, role=Role.MANAGER)
    actor = Actor(study, creator, frozenset({Role.MANAGER}))
    record(actor, "created the study", after=study.data.as_json() | codebook.as_json())
    return actor


def add_missing_timelines(study: Study) -> None:
    """To be called by any action that tracks a region or adds an NPI."""
    existing = set(study.timelines.values_list("region", "definition"))
    definitions = list(study.definitions.filter(retired=False))
    Timeline.objects.bulk_create(
        Timeline(
            study=study,
            region=region,
            definition=definition,
            needs_second_round=drawn_for_second_round(study, region.code, definition.code),
        )
        for region in study.regions.filter(tracked=True)
        for definition in definitions
        if (region.pk, definition.pk) not in existing
    )


def drawn_for_second_round(study: Study, region: str, npi: str) -> bool:
    """A random draw that is fixed per timeline, so that raising the share only adds timelines."""
    digest = hashlib.sha256(f"{study.slug}\n{region}\n{npi}".encode()).digest()
    return int.from_bytes(digest[:4]) / 2**32 < study.second_round_share
