"""Ge et al.'s cross-validation and comparison of waves, with the real sampler."""

import pytest

from curation.access import Actor
from curation.actions.loading import load_snapshot
from curation.loaders.catalogue import read_published
from modelling.actions.fits import plan_fit
from modelling.sweeps import validation
from modelling.sweeps.results import Results
from modelling.sweeps.running import run_sweep_here
from tests.fixtures.fits import QUICK
from tests.fixtures.studies import client_of, join
from tests.fixtures.sweeps import analysis, grid, swept


@pytest.mark.slow
def test_held_out_regions_are_scored_and_waves_are_compared(db, reference_data):
    snapshot = read_published("ge", reference_data / "data").snapshot()
    few = [region for region in snapshot.regions if region.covariates.get("continent") == "Europe"]
    snapshot = snapshot.model_copy(
        update={"regions": few, "counts": {r.code: snapshot.counts.get(r.code, {}) for r in few}}
    )
    manager = Actor.command(load_snapshot(snapshot=snapshot, reason="To sweep.").study)
    document = grid(
        analysis("settings.validation.held_out_regions", each="fold", count=1, kind="regions"),
        analysis(
            "settings.rows.wave", each="wave", count=2, name="W", kind="subsets", label="Wave"
        ),
    )
    base = plan_fit(actor=manager, model="ge", sampler=QUICK)
    results = Results(run_sweep_here(swept(manager, base, document)))
    fold, first, second = results.finished
    assert results.compared == [fold]

    [score] = validation.cross_validation(results)
    assert score.regions == len(fold.condition.changes["settings.validation.held_out_regions"])
    assert score.error > 0
    differences = {row.effect: row for row in validation.subsets(results)}
    for name, row in differences.items():
        medians = first.effects[name].median, second.effects[name].median
        assert (row.first_median, row.second_median) == pytest.approx(medians, abs=0.01)
    assert differences["facial_coverings"].chance_second_is_larger > 0.5

    client = client_of(join(manager, "analyst", "analyst"))
    page = client.get(f"{results.sweep.get_absolute_url()}validation/").text
    assert "Leave-regions-out cross-validation" in page
    assert "Wave 1 and Wave 2" in page
