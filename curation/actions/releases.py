"""Cutting releases, and making them public."""

from django.db import transaction
from django.db.models import Max
from django.dispatch import Signal

from curation.access import Actor
from curation.actions.recording import lock_study, record
from curation.errors import NotFound, Problem, Refusal
from curation.findings.checking import check_if_outdated
from curation.findings.queries import blocking_errors, visible_findings
from curation.models import Release, Role, Timeline
from curation.models.releases import ReleasePart
from curation.releases.editions import Outline, parts_of
from curation.snapshot import Snapshot
from curation.stored import draft_snapshot
from curation.wording import counted

MOST_ERRORS_NAMED = 20

# Sent inside the transaction with `release`.
release_created = Signal()


@transaction.atomic
def create_release(*, actor: Actor, notes: str = "") -> Release:
    """Freeze the final timelines, codebook, regions and counts. Other timelines are unknown."""
    actor.require(Role.MANAGER)
    study = actor.study
    lock_study(study)
    # No timeline may change between the queries that read it.
    list(study.timelines.select_for_update(no_key=True).order_by("pk").values_list("pk"))
    _require_no_errors(actor)
    # A release is whole even if the manager who cuts it is blind to part of it.
    snapshot = draft_snapshot(Actor.command(study))
    content, content_hash = snapshot.pack()
    number = (study.releases.aggregate(last=Max("number"))["last"] or 0) + 1
    release = Release.objects.create(
        study=study,
        number=number,
        notes=notes,
        content=content,
        content_hash=content_hash,
        stored_outline=Outline.of(snapshot).as_json(),
        created_by=actor.user,
    )
    _store_parts(release, snapshot)
    newly_released = study.timelines.active().filter(
        status=Timeline.Status.FINAL, first_release=None
    )
    newly_released.update(first_release=number)
    record(actor, "cut", subject=str(release), reason=notes, after={"content_hash": content_hash})
    release_created.send(Release, release=release)
    return release


@transaction.atomic
def set_release_public(*, actor: Actor, release: Release, public: bool) -> Release:
    """Let anyone browse and fetch the release without a login, or only members again."""
    actor.require(Role.MANAGER)
    if release.study_id != actor.study.pk:
        raise NotFound(f"{actor.study} has no such release.")
    if public:  # Or a manager could publish it to read it as a visitor.
        actor.require_readable(release)
    if actor.study.releases.filter(pk=release.pk, public=not public).update(public=public):
        record(actor, "made public" if public else "made private", subject=str(release))
    release.public = public
    return release


def _require_no_errors(actor: Actor) -> None:
    check_if_outdated(actor.study)
    count = blocking_errors(actor)
    if not count:
        return
    named = visible_findings(actor).blocking()[:MOST_ERRORS_NAMED]
    problems = [Problem(f.message, str(f.timeline or f.region)) for f in named]
    if count > len(problems):
        problems.append(Problem(f"{count - len(problems):,} not shown here."))
    errors = counted(count, "error")
    raise Refusal(f"No release was cut, because the checks found {errors}.", problems)


def _store_parts(release: Release, snapshot: Snapshot) -> None:
    rows = []
    for part in parts_of(snapshot):
        region = part.region
        rows.append(
            ReleasePart(
                release=release,
                code=region.code,
                name=region.name,
                parent_name=snapshot.regions_by_code[region.parent].name if region.parent else "",
                tracked=region.tracked,
                known_timelines=len(part.timelines),
                entries=sum(len(data.entries) for data in part.timelines.values()),
                checksum=part.checksum,
                content=part.pack(),
            )
        )
    ReleasePart.objects.bulk_create(rows)
