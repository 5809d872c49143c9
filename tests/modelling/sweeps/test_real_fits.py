"""Sweeps with the real sampler, on simulated counts."""

import os
import signal

import psutil
import pytest

from curation.access import Actor
from curation.actions.loading import load_snapshot
from curation.snapshot import RegionData, SeriesData
from modelling.actions.fits import plan_fit
from modelling.inference.catalogue import MODELS
from modelling.models.fits import Fit
from modelling.recipes.catalogue import recipe_for
from modelling.recipes.engine import build_matrix
from modelling.sweeps import validation
from modelling.sweeps.reading import tally_of
from modelling.sweeps.results import Results
from modelling.sweeps.running import run_sweep_here
from tests.fixtures.fits import QUICK, START, TRUE_EFFECTS, fittable_snapshot
from tests.fixtures.sweeps import analysis, grid, swept
from tests.helpers import wait_for

pytestmark = pytest.mark.slow

REGIONS = 120


def many_regions():
    """Copies of the small study's timelines, each with an epidemic of its own."""
    small, model = fittable_snapshot(), MODELS["sharma"]
    timelines = {f"R{n}": small.timelines["ABC"[n % 3]] for n in range(REGIONS)}
    regions = [RegionData(code=code, name=code, parent="X") for code in timelines]
    snapshot = small.model_validate(
        small.model_dump(exclude={"counts"})
        | {"regions": [*regions, small.regions[-1]], "timelines": timelines, "counts": {}}
    )
    matrix = build_matrix(snapshot, recipe_for(snapshot))
    table = model.simulate(matrix, TRUE_EFFECTS, model.Settings(), 1).table
    counts = {
        code: {s: SeriesData(start=START, values=rows[s].tolist()) for s in ("cases", "deaths")}
        for code, rows in table.groupby("region")
    }
    return snapshot.model_copy(update={"counts": counts})


def test_a_placebo_does_nothing_and_held_out_counts_are_covered_as_promised(db):
    actor = Actor.command(load_snapshot(snapshot=many_regions(), reason="Simulated.").study)
    recipe = plan_fit(actor=actor, model="sharma").recipe
    unused = [name for name in recipe.feature_names if name not in TRUE_EFFECTS]
    base = plan_fit(
        actor=actor,
        model="sharma",
        recipe=recipe.changed({"leave_out": unused}),
        sampler={"chains": 2, "warmup": 100, "draws": 100},
    )
    half = [f"R{n}" for n in range(REGIONS // 2)]
    document = grid(
        analysis("recipe.timing.placebo_seed", 1, name="Placebo", kind="npis"),
        analysis("recipe.regions.hold_out", half, name="Hold out", kind="regions"),
    )
    results = Results(run_sweep_here(swept(actor, base, document)))

    [placebo] = validation.placebos(results)
    assert placebo.lower < 0 < placebo.upper
    assert placebo.upper - placebo.lower < 10  # Or it would cover zero by knowing nothing.
    assert results.finished[1].fit.result.warm_started
    rows = [row for row in validation.calibration(results) if row.held_out]
    assert {row.stream for row in rows} == {"cases", "deaths"}
    for row in rows:
        # A region's days miss together, so allow two standard errors of one count a region.
        error = (row.level * (1 - row.level) / len(half)) ** 0.5
        assert row.share == pytest.approx(row.level, abs=2 * error)


def test_two_workers_share_a_sweep_and_one_finishes_it_when_the_other_is_killed(
    redis, start_worker, analyst, fit_release, monkeypatch
):
    # This process's broker is another, so the workers' own watch sends the first messages.
    monkeypatch.setattr("curation.jobs._send", lambda *_: False)
    base = plan_fit(actor=analyst, model="sharma", sampler=QUICK)
    sweep = swept(analyst, base, grid(analysis("settings.r0.mean", 1.1, 1.2, 1.5)))
    doomed, _survivor = (start_worker("--queue=fits", CELERY_BROKER_URL=redis.url) for _ in "ab")

    conditions = Fit.objects.filter(base=sweep.base)
    wait_for(lambda: conditions.filter(status="running").count() == 2, 600)
    [sampler] = wait_for(psutil.Process(doomed.pid).children)
    interrupted = int(wait_for(lambda: folder_of(sampler)).rpartition("/")[2].partition("-")[0])
    os.killpg(doomed.pid, signal.SIGKILL)

    wait_for(lambda: conditions.filter(status="succeeded").count() == 3, 600)
    sweep.refresh_from_db()
    assert (tally_of(sweep).status, Fit.objects.count()) == ("succeeded", 4)
    for fit in Fit.objects.all():
        assert fit.attempts == (2 if fit.pk == interrupted else 1)
    assert all(fit.result.warm_started for fit in conditions)


def folder_of(sampler):
    """Nothing until the forked process has become the sampler."""
    words = sampler.cmdline()
    return "modelling.inference" in words and words[-1]
