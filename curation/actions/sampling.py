"""Making a random sample the regions that the study collects."""

import hashlib
from collections.abc import Collection

from django.db import transaction

from curation.access import Actor
from curation.actions.recording import lock_study, record
from curation.actions.regions import save_regions
from curation.actions.studies import effects_of_hiding
from curation.errors import Stale
from curation.managing.sampling import Candidate, Design, sample
from curation.models import Role, Study
from curation.wording import counted


@transaction.atomic
def apply_sample(
    *, actor: Actor, design: Design, previewed: str | None = None, reason: str = ""
) -> list[Candidate]:
    """Track the regions drawn, and stop tracking the other candidates.

    With `previewed`, a `fingerprint`, it is refused if the draw no longer gives that sample.
    """
    actor.require(Role.MANAGER)
    lock_study(actor.study)
    candidates = sample(actor, design)
    if previewed not in (None, fingerprint(candidates)):
        raise Stale("The regions or counts have changed since that preview. Look at it again.")
    drawn = {candidate.code: candidate.drawn for candidate in candidates}
    regions = actor.study.regions.filter(code__in=drawn).select_related("parent")
    before = [region.data for region in regions]
    after = [data.model_copy(update={"tracked": drawn[data.code]}) for data in before]
    save_regions(actor=actor, regions=after, reason=f"Random sample, seed {design.seed}.")
    record(
        actor,
        "drew a random sample of",
        subject=f"{counted(sum(drawn.values()), 'region')} with seed {design.seed}",
        reason=reason,
        before={"regions": sorted(data.code for data in before if data.tracked)},
        after={
            "design": design.model_dump(mode="json"),
            "regions": sorted(code for code in drawn if drawn[code]),
            "eligible": sorted(c.code for c in candidates if not c.excluded),
        },
    )
    return candidates


def fingerprint(candidates: Collection[Candidate]) -> str:
    return hashlib.sha256(repr([(c.code, c.drawn) for c in candidates]).encode()).hexdigest()[:16]


def effects_of_sample(study: Study, candidates: Collection[Candidate]) -> list[str]:
    passed_over = [candidate.code for candidate in candidates if not candidate.drawn]
    return effects_of_hiding(study.timelines.active().filter(region__code__in=passed_over))
