"""A seeded, stratified random sample of regions.

In each pool (the regions of one parent), the eligible regions are ranked by a measure and cut into
strata of equal size, and each stratum supplies its share of the sample. Chance comes from hashing
the seed with a region's code, so a seed gives the same sample on any machine and in any version.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, Self

import pydantic
from pydantic import Field

from curation.access import Actor
from curation.content import Data
from curation.errors import Problem, Refusal
from curation.managing.hierarchy import groups, within
from curation.models import Region, Role, Series, Study
from curation.periods import Window

CANNOT_DRAW = "The sample cannot be drawn."


class Measure(Data):
    """What regions are ranked by: a series summed over some days, a covariate, or population."""

    source: Literal["series", "covariate", "population"]
    name: str = ""
    start: date | None = None
    end: date | None = None
    per_head: bool = False


class Design(Data):
    """`size` regions from each pool in `countries` (codes; none means the whole study)."""

    size: int = Field(ge=1)
    seed: int
    minimum_cases: int = Field(default=0, ge=0)
    countries: tuple[str, ...] = ()
    stratify_by: Measure | None = None
    strata: int = Field(default=1, ge=1)

    @pydantic.model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if self.strata > self.size:
            raise ValueError("There cannot be more strata than regions to draw.")
        if self.strata > 1 and self.stratify_by is None:
            raise ValueError("Strata need a measure to rank the regions by.")
        return self


@dataclass(frozen=True)
class Candidate:
    """A region that might be drawn. `cases` and `measure` are None when unknown."""

    code: str
    pool: str
    cases: float | None
    measure: float | None
    name: str = ""
    excluded: str = ""
    stratum: int | None = None
    drawn: bool = False


def draw(candidates: Iterable[Candidate], design: Design) -> list[Candidate]:
    """Every candidate, marked as drawn or not, with its stratum or the reason it had no chance."""
    pools = defaultdict(list)
    outcome = []
    for candidate in candidates:
        if why := _exclusion(candidate, design):
            outcome.append(replace(candidate, excluded=why))
        else:
            pools[candidate.pool].append(candidate)
    outcome += [marked for pool in pools.values() for marked in _draw_from(pool, design)]
    return sorted(
        outcome, key=lambda c: (c.pool, not c.drawn, c.stratum is None, c.stratum, c.code)
    )


def _exclusion(candidate: Candidate, design: Design) -> str:
    if design.minimum_cases:
        if candidate.cases is None:
            return "Cases unknown"
        if candidate.cases < design.minimum_cases:
            return "Too few cases"
    return "Measure unknown" if design.stratify_by and candidate.measure is None else ""


def _draw_from(pool: list[Candidate], design: Design) -> Iterator[Candidate]:
    def lot(*words: object) -> bytes:
        return hashlib.sha256("\n".join(map(str, (design.seed, *words))).encode()).digest()

    ranked = sorted(pool, key=lambda c: (c.measure or 0, lot("tie", c.code)))
    total, size = len(ranked), min(design.size, len(ranked))
    count = min(design.strata, total)
    strata = [ranked[total * i // count : total * (i + 1) // count] for i in range(count)]
    # Proportional allocation; the places left over go to the largest remainders.
    shares = [divmod(size * len(stratum), total) for stratum in strata]
    by_remainder = sorted(range(count), key=lambda i: (-shares[i][1], lot(pool[0].pool, i)))
    rounded_up = by_remainder[: size - sum(whole for whole, _ in shares)]
    for index, stratum in enumerate(strata):
        places = shares[index][0] + (index in rounded_up)
        for place, candidate in enumerate(sorted(stratum, key=lambda c: lot("draw", c.code))):
            yield replace(candidate, stratum=index + 1, drawn=place < places)


def sample(actor: Actor, design: Design) -> list[Candidate]:
    """The draw among the study's smallest regions, which is those with none inside them."""
    actor.require(Role.MANAGER)
    study = actor.study
    regions = study.regions.exclude(pk__in=groups(study)).select_related("parent")
    if design.countries:
        ids = dict(groups(study).filter(code__in=design.countries).values_list("code", "pk"))
        if unknown := sorted(set(design.countries) - ids.keys()):
            raise Refusal(f"{study} has no country “{unknown[0]}”.")
        regions = regions.filter(pk__in=within(study, ids.values()))
    cases = _totals(study, "cases", study.window)
    measures = _measures(study, list(regions), design.stratify_by) if design.stratify_by else {}
    outcome = draw(
        (
            Candidate(
                code=region.code,
                name=region.name,
                pool=region.parent.code if region.parent else "",
                cases=cases.get(region.pk),
                measure=measures.get(region.pk),
            )
            for region in regions
        ),
        design,
    )
    if not any(candidate.drawn for candidate in outcome):
        reasons = sorted({candidate.excluded.lower() for candidate in outcome})
        why = f"No region is eligible: {', '.join(reasons)}." if reasons else "Add regions first."
        raise Refusal(CANNOT_DRAW, [Problem(why)])
    return outcome


def measures_available(study: Study) -> list[Measure]:
    series = Series.objects.filter(region__study=study).values_list("name", flat=True).distinct()
    covariates = {
        name
        for values in study.regions.values_list("covariates", flat=True)
        for name, value in values.items()
        if not isinstance(value, str)
    }
    return [
        *(Measure(source="series", name=name) for name in sorted(series)),
        Measure(source="population"),
        *(Measure(source="covariate", name=name) for name in sorted(covariates)),
    ]


def _measures(study: Study, regions: list[Region], measure: Measure) -> dict[int, float]:
    values: dict[int, float | str | None]
    if measure.source == "series":
        days = Window(measure.start or date.min, measure.end or date.max)
        if days.end < days.start:
            raise Refusal(CANNOT_DRAW, [Problem("This is before the first day.", "end")])
        values = dict(_totals(study, measure.name, days))
    elif measure.source == "covariate":
        values = {region.pk: region.covariates.get(measure.name) for region in regions}
    else:
        values = {region.pk: region.population for region in regions}
    return {
        region.pk: value / scale
        for region in regions
        if isinstance(value := values.get(region.pk), int | float)
        and (scale := (region.population or 0) / 100_000 if measure.per_head else 1)
    }


def _totals(study: Study, name: str, days: Window) -> dict[int, float]:
    """Each region's sum over the days that are known. A region with no such day is absent."""
    series = Series.objects.filter(region__study=study, name=name)
    totals = {}
    for region, start, values in series.values_list("region", "start", "values"):
        held = Window(start, date.fromordinal(start.toordinal() + len(values) - 1))
        if known := [v for v in values[held.slice(days.start, days.end)] if v is not None]:
            totals[region] = sum(known)
    return totals
