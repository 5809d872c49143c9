"""Creating a study, and keeping one timeline for each of its regions and NPIs."""

import hashlib
from datetime import date

from django.contrib.auth.models import User
from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.dispatch import Signal

from curation.access import Actor
from curation.actions.recording import record, validate
from curation.codebook import Codebook
from curation.errors import Refusal
from curation.models import Definition, Membership, Role, Round, Study, Timeline
from curation.wording import counted

LONGEST_WINDOW_DAYS = 3660

# Sent inside the transaction with `study`, when its window, codebook or regions changed.
setup_changed = Signal()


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
    require_valid_study(study, "The study cannot be created.")
    try:
        study.save()
    except IntegrityError:
        raise Refusal(f"There is already a study “{slug}”.") from None
    Definition.objects.bulk_create(
        Definition(study=study, position=position, **definition.model_dump(mode="json"))
        for position, definition in enumerate(codebook.definitions)
    )
    if creator:
        Membership.objects.create(study=study, user=creator, role=Role.MANAGER)
    actor = Actor(study, creator, frozenset({Role.MANAGER}))
    record(actor, "created the study", after=study.data.as_json() | codebook.as_json())
    return actor


def require_valid_study(study: Study, message: str) -> None:
    if (study.end - study.start).days >= LONGEST_WINDOW_DAYS:
        raise Refusal(f"A study's window can be {LONGEST_WINDOW_DAYS:,} days long at most.")
    validate(study, message)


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


def effects_of_hiding(timelines: QuerySet[Timeline]) -> list[str]:
    """What follows for these timelines when their NPI is retired or their region untracked."""
    rounds = Round.objects.filter(timeline__in=timelines)
    effects = []
    if entered := rounds.exclude(submitted_at=None).values("timeline").distinct().count():
        effects.append(
            f"{counted(entered, 'entered timeline')} will be left out of pages and new releases. "
            "Nothing is deleted, and the work returns if it is collected again."
        )
    if still_open := rounds.filter(submitted_at=None).count():
        effects.append(
            f"{counted(still_open, 'open round')} will no longer be needed. "
            "You can take back those not started under Assignments."
        )
    return effects
