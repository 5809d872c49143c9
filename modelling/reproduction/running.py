"""Loading the published studies and planning their fits, through the usual actions."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from curation.access import Actor
from curation.actions.loading import load_snapshot
from curation.errors import Refusal
from curation.loaders.catalogue import read_published
from curation.models import Release, Study
from curation.snapshot import Snapshot
from modelling.actions.fits import plan_fit
from modelling.fits.plans import FitPlan, changed_settings, find_model
from modelling.reproduction.analyses import ANALYSES, USUAL, Analysis


def chosen_analyses(names: Sequence[str]) -> list[Analysis]:
    if strays := [name for name in names if name not in ANALYSES]:
        raise Refusal(f"There is no analysis “{strays[0]}”. Choose from {', '.join(ANALYSES)}.")
    return [analysis for name in dict.fromkeys(names or USUAL) for analysis in ANALYSES[name]]


def plans_for(
    analyses: Sequence[Analysis], folder: Path, sampler: Mapping[str, Any]
) -> list[FitPlan]:
    """Load the studies that are not there yet. A refusal comes before anything is written."""
    for analysis in analyses:
        changed_settings(find_model(analysis.model), analysis.settings, sampler)
    slugs = dict.fromkeys(analysis.study for analysis in analyses)
    snapshots = {slug: read_published(slug, folder).snapshot() for slug in slugs}
    loaded = {slug: _loaded_before(snapshot) for slug, snapshot in snapshots.items()}
    releases = {
        slug: loaded[slug] or load_snapshot(snapshot=snapshot, reason="Loaded to be reproduced.")
        for slug, snapshot in snapshots.items()
    }
    return [
        plan_fit(
            actor=Actor.command(analysis.study),
            model=analysis.model,
            release=releases[analysis.study],
            recipe=analysis.recipe,
            settings=analysis.settings,
            sampler=sampler,
        )
        for analysis in analyses
    ]


def _loaded_before(snapshot: Snapshot) -> Release | None:
    study = Study.objects.filter(slug=snapshot.study.slug).first()
    if study is None:
        return None
    _, content_hash = snapshot.pack()
    if release := study.releases.filter(content_hash=content_hash).first():
        return release
    raise Refusal(
        f"There is already a study “{study.slug}”, and none of its releases holds these files. "
        "Set NPIDB_HOME to an empty folder."
    )
