"""Adding and changing regions."""

from collections.abc import Iterator, Mapping, Sequence

from django.db import transaction
from django.db.models import ProtectedError

from curation.access import Actor
from curation.actions.confirming import require_confirmation
from curation.actions.recording import change, lock_study, record
from curation.actions.studies import add_missing_timelines, effects_of_hiding, setup_changed
from curation.errors import NotFound, Problem, Refusal
from curation.models import Change, Region, Role, Study
from curation.snapshot import RegionData

PLAIN_FIELDS = ("name", "population", "aliases", "covariates", "tracked")
LONGEST_NAME = 200
LARGEST_POPULATION = 10**11
CANNOT_SAVE = "The region cannot be saved."


@transaction.atomic
def save_regions(*, actor: Actor, regions: Sequence[RegionData], reason: str = "") -> list[Region]:
    """Add the regions, or update those whose code exists. Returns the ones that changed.

    A parent that is neither listed nor known is added as an untracked region.
    """
    actor.require(Role.MANAGER)
    lock_study(actor.study)
    rows = {region.code: region for region in actor.study.regions.select_related("parent")}
    before = {code: region.data for code, region in rows.items()}
    after = before | {region.code: region for region in regions}
    for parent in {region.parent for region in regions if region.parent} - after.keys():
        after[parent] = RegionData(code=parent, name=parent, tracked=False)
    changed = [after[code] for code in sorted(after) if after[code] != before.get(code)]
    if problems := [problem for region in changed for problem in region_problems(region, after)]:
        raise Refusal("The regions cannot be saved.", problems)

    for data in changed:
        row = rows.setdefault(data.code, Region(study=actor.study, code=data.code))
        for field, value in data.model_dump(mode="json", include=set(PLAIN_FIELDS)).items():
            setattr(row, field, value)
    Region.objects.bulk_create(rows[data.code] for data in changed if data.code not in before)
    for data in changed:
        row = rows[data.code]
        row.parent = rows[data.parent] if data.parent else None
        if data.parent or data.code in before:
            row.save()

    add_missing_timelines(actor.study)
    Change.objects.bulk_create(
        change(
            actor,
            "changed the region" if data.code in before else "added the region",
            subject=data.code,
            reason=reason,
            before=before[data.code].as_json() if data.code in before else None,
            after=data.as_json(),
        )
        for data in changed
    )
    if changed:
        setup_changed.send(Study, study=actor.study)
    return [rows[data.code] for data in changed]


@transaction.atomic
def add_region(*, actor: Actor, data: RegionData) -> Region:
    actor.require(Role.MANAGER)
    lock_study(actor.study)
    if actor.study.regions.filter(code=data.code).exists():
        raise Refusal(CANNOT_SAVE, [Problem(f"A region already has the code {data.code}.", "code")])
    _require_unambiguous(actor.study, data)
    return save_regions(actor=actor, regions=[data])[0]


@transaction.atomic
def change_region(
    *, actor: Actor, data: RegionData, reason: str = "", confirmed: bool | str = False
) -> None:
    """Change the region that has this code."""
    actor.require(Role.MANAGER)
    lock_study(actor.study)
    region = actor.study.regions.filter(code=data.code).first()
    if region is None:
        raise NotFound(f"{actor.study} has no region “{data.code}”.")
    _require_unambiguous(actor.study, data)
    if region.tracked and not data.tracked:
        require_confirmation(effects_of_hiding(region.timelines.active()), confirmed)
    save_regions(actor=actor, regions=[data], reason=reason)


@transaction.atomic
def remove_region(*, actor: Actor, region: Region) -> None:
    """Delete a region added by mistake. One with any work can only stop being tracked."""
    actor.require(Role.MANAGER)
    lock_study(actor.study)
    if region.study_id != actor.study.pk:
        raise NotFound(f"{actor.study} has no such region.")
    if region.children.exists():
        raise Refusal(f"Other regions lie in {region}. Move or delete those first.")
    if region.series.exists() or Change.objects.filter(timeline__region=region).exists():
        raise Refusal(f"{region} has rounds or counts, so it stays. Stop collecting it instead.")
    record(actor, "deleted the region", subject=region.code, before=region.data.as_json())
    try:
        region.delete()
    except ProtectedError:
        raise Refusal(f"{region} is in use, so it stays. Stop collecting it instead.") from None
    setup_changed.send(Study, study=actor.study)


def _require_unambiguous(study: Study, data: RegionData) -> None:
    """An alias must lead an import to one region. Names may repeat, as real ones do."""
    others = study.regions.exclude(code=data.code).values_list("code", "name", "aliases")
    owners = {text.casefold(): name for code, name, more in others for text in (code, name, *more)}
    if problems := [
        Problem(f"“{alias}” already stands for {owners[alias.casefold()]}.", "aliases")
        for alias in data.aliases
        if alias.casefold() in owners
    ]:
        raise Refusal(CANNOT_SAVE, problems)


def region_problems(region: RegionData, regions: Mapping[str, RegionData]) -> Iterator[Problem]:
    for field, text in (("code", region.code), ("name", region.name)):
        if not text.strip() or len(text) > LONGEST_NAME:
            yield Problem(f"A region's {field} has 1 to {LONGEST_NAME} characters.", region.code)
    if region.population is not None and not 0 <= region.population <= LARGEST_POPULATION:
        yield Problem(f"{region.population:,} cannot be a population.", region.code)
    lineage = [region.code]
    while parent := regions[lineage[-1]].parent:
        if parent in lineage:
            yield Problem(f"Parents go in a circle: {' → '.join([*lineage, parent])}.", region.code)
            return
        lineage.append(parent)
