"""Importing files of entries, counts or regions: all of it or nothing."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction

from curation.access import Actor
from curation.actions.counts import save_counts
from curation.actions.recording import lock_study
from curation.actions.regions import region_problems, save_regions
from curation.actions.rounds import import_rounds
from curation.errors import Refusal
from curation.importing.counts import plan_counts
from curation.importing.entries import plan_entries
from curation.importing.plans import Plan
from curation.importing.preview import Preview, preview_of
from curation.importing.regions import plan_regions
from curation.models import Role
from curation.models.imports import ImportKind
from curation.reading import limits
from curation.reading.files import File
from curation.reading.layouts.catalogue import READERS
from curation.reading.options import Options
from curation.reading.report import Report
from curation.reading.text import quoted
from curation.snapshot import SeriesData
from curation.wording import listed

PLANNERS: dict[str, Callable[..., Plan]] = {
    ImportKind.ENTRIES: plan_entries,
    ImportKind.COUNTS: plan_counts,
    ImportKind.REGIONS: plan_regions,
}
# Told what is being done, and the share of the whole that came before it.
Progress = Callable[[str, float], object]


class ImportRefused(Refusal):
    def __init__(self, preview: Preview) -> None:
        super().__init__("Nothing was imported.", preview.problems)
        self.preview = preview


@dataclass
class Reading:
    """What the files say. Reading takes long and needs no lock, so it comes before any."""

    kind: str
    options: Options
    names: list[str]
    report: Report = field(default_factory=Report)
    found: list[Any] = field(default_factory=list)


def require_importable(actor: Actor, kind: str, sizes: list[int]) -> None:
    actor.require(Role.MANAGER)
    if kind not in ImportKind.values:
        raise Refusal(f"An import is of {listed(ImportKind.values)}, not {quoted(kind)}.")
    if not sizes:
        raise Refusal("Choose a file to import.")
    limits.require_few_bytes(sizes)


def read_files(
    *,
    actor: Actor,
    kind: str,
    files: Sequence[File],
    options: Options,
    progress: Progress = lambda _doing, _share: None,
) -> Reading:
    require_importable(actor, kind, [len(file.data) for file in files])
    reading = Reading(kind, options, [file.name for file in files])
    codebook, window = actor.study.codebook(), actor.study.window
    for done, file in enumerate(files):
        progress(f"Reading {file.name}", done / (len(files) + 1))
        reading.found += READERS[kind].read(file, codebook, window, options, reading.report)
    progress("Comparing with the study", len(files) / (len(files) + 1))
    return reading


def preview_reading(*, actor: Actor, reading: Reading) -> Preview:
    """What importing would do. Problems are in the preview, and nothing is written."""
    return _planned(actor, reading)[1]


@transaction.atomic
def import_reading(*, actor: Actor, reading: Reading) -> Preview:
    """Store it all, or raise `ImportRefused` with every problem. Returns what was done."""
    lock_study(actor.study)
    plan, preview = _planned(actor, reading)
    if preview.problems:
        raise ImportRefused(preview)
    reason = f"Imported from {listed(reading.names)}."
    if plan.regions:
        save_regions(actor=actor, regions=list(plan.regions.values()), reason=reason)
    if plan.timelines:
        timelines = actor.study.timelines.active().select_related("region", "definition")
        by_name = {(t.region.code, t.definition.code): t for t in timelines}
        contents = {by_name[name]: data for name, data in plan.timelines.items()}
        import_rounds(actor=actor, kind=reading.options.round, contents=contents, reason=reason)
    if plan.counts:
        counts: dict[str, dict[str, SeriesData]] = defaultdict(dict)
        for (region, name), series in plan.counts.items():
            counts[region][name] = series
        save_counts(actor=actor, counts=counts, reason=reason)
    return preview


def import_files(
    *, actor: Actor, kind: str, files: Sequence[File], options: Options, dry_run: bool = False
) -> Preview:
    """Read and import in one step. A dry run returns its problems, and a real one raises them."""
    reading = read_files(actor=actor, kind=kind, files=files, options=options)
    return (preview_reading if dry_run else import_reading)(actor=actor, reading=reading)


def _planned(actor: Actor, reading: Reading) -> tuple[Plan, Preview]:
    actor.require(Role.MANAGER)
    study, options, report = actor.study, reading.options, reading.report.copy()
    regions = {region.code: region.data for region in study.regions.select_related("parent")}
    plan = PLANNERS[reading.kind](reading.found, regions, study.window, options, report)
    afterwards = regions | plan.regions
    for region in plan.regions.values():
        for problem in region_problems(region, afterwards):
            report.refuse(problem.message, problem.where)
    return plan, preview_of(actor, reading.kind, options.round, plan, regions, report)
