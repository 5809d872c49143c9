"""Adding and changing regions."""

from collections.abc import Iterator, Mapping, Sequence

from django.db import transaction

from curation.access import Actor
from curation.actions.recording import change, lock_study
from curation.actions.studies import add_missing_timelines
from curation.errors import Problem, Refusal
from curation.models import Change, Region, Role
from curation.snapshot import RegionData

PLAIN_FIELDS = ("name", "population", "aliases", "covariates", "tracked")
LONGEST_NAME = 200
LARGEST_POPULATION = 10**11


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
    if problems := [problem for region in changed for problem in _problems(region, after)]:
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
    return [rows[data.code] for data in changed]


def _problems(region: RegionData, regions: Mapping[str, RegionData]) -> Iterator[Problem]:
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
