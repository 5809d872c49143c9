"""What is made of a sweep's fits, on the pages and in the tables."""

import io
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from modelling.models.fits import Fit
from modelling.models.sweeps import Sweep
from modelling.sweeps import validation
from modelling.sweeps.drawings import NAMES
from modelling.sweeps.results import Results
from modelling.sweeps.running import run_sweep_here
from modelling.sweeps.tables import SUMMARIES
from tests.fixtures.studies import client_of
from tests.fixtures.sweeps import analysis, grid, restate, swept

NEW = "/studies/autumn/sweeps/new/"
TABS = ("", "validation/", "conditions/")


@pytest.fixture
def known_sweep(analyst, finished_fit):
    """The curfew's median is 20 in the base fit, and the last three conditions do not count."""
    document = grid(
        analysis("settings.r0.mean", 1.1, 1.2, name="=R0 <b>"),
        analysis("recipe.regions.hold_out", "A", "B", name="Hold out", kind="regions"),
        analysis("settings.walk.scale", 0.1, 0.2, name="Walk"),
        analysis("data.simulation_seed", 1, name="Simulate", kind="recovery"),
    )
    restate(finished_fit, curfew=20)
    sweep = run_sweep_here(swept(analyst, Fit.objects.get(pk=finished_fit.pk), document))
    fits = [condition.fit for condition in sweep.conditions.all()]
    for fit, median in zip(fits, (17.5, 35, 36, 2, 90, 90, 90), strict=True):
        restate(fit, converged=fit != fits[4], curfew=median)
    Fit.objects.filter(pk=fits[5].pk).update(status="failed", error="No memory.", converged=None)
    return sweep


def test_shares_count_only_the_conditions_that_converged_on_real_counts(known_sweep):
    results = Results(known_sweep)
    [curfew] = (row for row in results.stability() if row.effect == "curfew")
    assert (curfew.conditions, curfew.shares) == (4, (0.5, 0.25, 0.25))
    assert (curfew.lowest, curfew.highest, curfew.analysis, curfew.shift) == (
        2,
        36,
        "Hold out",
        -18,
    )
    assert results.warnings == [
        "The shares rest on 4 of 6 conditions: 1 did not converge, 1 failed."
    ]


def test_an_analysis_scores_the_spread_of_medians_averaged_over_effects(known_sweep):
    held_out, prior = Results(known_sweep).influence()
    effects = len(known_sweep.base.result.effects)
    assert held_out.score == pytest.approx(np.std([20, 36, 2]) / effects)
    assert (prior.effect, prior.shift) == ("curfew", 15)


def test_held_out_coverage_is_pooled_by_the_number_of_counts(known_sweep):
    for row, count, share in zip(
        known_sweep.conditions.all()[2:], (30, 10), (1, 0.6), strict=False
    ):
        part = {"stream": "cases", "held_out": True, "count": count, "levels": [0.95]}
        row.fit.summary["coverage"] = [part | {"shares": [share]}]
        row.fit.save()
    results = Results(known_sweep)
    [pooled] = (row for row in validation.calibration(results) if row.held_out)
    assert (pooled.counts, pooled.share) == (40, pytest.approx(0.9))
    assert [forecast.region for forecast in validation.forecasts(results)] == ["A", "B"]


def test_counts_are_simulated_with_the_base_fits_medians(known_sweep):
    [curfew] = (row for row in validation.recovery(Results(known_sweep)) if row.effect == "curfew")
    assert (curfew.truth, curfew.median) == (20, 90)


def test_subsets_may_differ_in_an_effect_that_the_base_fit_lacks(analyst, finished_fit):
    placebos = analysis("recipe.timing.placebo_seed", 1, 2, kind="subsets")
    sweep = run_sweep_here(swept(analyst, finished_fit, grid(placebos)))
    draws = pd.DataFrame({"chain": 0, "draw": range(5), "placebo": range(5)})
    with patch.object(validation, "draws_of", return_value=draws):
        page = client_of(analyst).get(f"{sweep.get_absolute_url()}validation/")
    assert [title for _, title in page.context["subsets"]] == ["placebo"]


def test_subsets_with_no_effect_in_common_are_not_compared(analyst, finished_fit):
    apart = analysis("recipe.leave_out", "curfew", "retail", kind="subsets")
    sweep = run_sweep_here(swept(analyst, finished_fit, grid(apart)))
    draws = [pd.DataFrame({"chain": 0, "draw": [0], name: 1}) for name in ("retail", "curfew")]
    with patch.object(validation, "draws_of", side_effect=draws):
        assert validation.subsets(Results(sweep)) == []


def test_the_pages_show_what_failed_or_did_not_converge(analyst, known_sweep):
    client, address = client_of(analyst), known_sweep.get_absolute_url()
    sensitivity, checks, conditions = (client.get(address + tab).text for tab in TABS)
    assert "1 did not converge, 1 failed" in sensitivity
    assert "=R0 &lt;b&gt;" in sensitivity
    assert "Run 1 failed or cancelled again" in sensitivity
    assert "Forecasts of held-out regions" in checks
    assert "Not converged" in conditions
    assert "No memory." in conditions
    assert "5 of 7 converged, 1 did not, 1 failed" in client.get("/studies/autumn/sweeps/").text


def test_every_table_and_figure_downloads(analyst, known_sweep):
    client, address = client_of(analyst), known_sweep.get_absolute_url()
    tables = {
        name: pd.read_csv(io.BytesIO(client.get(f"{address}{name}.csv").content))
        for name in ("effects", "conditions", *SUMMARIES)
    }
    curfew = tables["effects"].query("effect == 'curfew'")
    assert list(curfew["median"]) == [20, 17.5, 35, 36, 2, 90, 90]
    assert list(curfew["in_shares"]) == [False, True, True, True, True, False, False]
    assert tables["conditions"].query("status == 'failed'")["reason"].item() == "No memory."
    assert not any(name.startswith("=") for name in tables["influence"]["analysis"])
    figures = {name: client.get(f"{address}figures/{name}.svg").text for name in NAMES}
    assert "Hollow: not converged" in figures["sensitivity"]
    assert "Borduria: deaths" in figures["forecasts"]
    assert all("<svg" in figure for figure in figures.values())
    for absent in ("other.csv", "figures/other.svg", "figures/forecasts.svg?page=9"):
        assert client.get(address + absent).status_code == 404


def test_the_pages_make_no_more_queries_for_more_conditions(analyst, finished_sweep):
    wider = grid(analysis("settings.r0.mean", 1.1, 1.2, 1.5, 1.6, 1.7))
    larger, client = run_sweep_here(swept(analyst, finished_sweep.base, wider)), client_of(analyst)

    def queries(address):
        with CaptureQueriesContext(connection) as captured:
            assert client.get(address).status_code == 200
        return len(captured)

    for tab in TABS:
        few, many = (queries(sweep.get_absolute_url() + tab) for sweep in (finished_sweep, larger))
        assert many <= few


def test_a_sweep_is_previewed_started_followed_and_cancelled_on_the_pages(analyst, fit_release):
    client = client_of(analyst)
    assert "No sweeps yet" in client.get("/studies/autumn/sweeps/").text
    assert "Your own grid" in client.get(NEW).text
    asked = {"base": "sharma", "preset": "essentials", "offered": ["Placebo", "Window"]}
    asked["analysis"] = ["Window"]
    preview = client.post(f"{NEW}preview/", asked).text
    assert "Expected cost" in preview
    assert "End 14 days earlier" in preview
    assert not Fit.objects.exists()

    address = client.post(NEW, asked).url
    assert not Sweep.objects.get().conditions.filter(analysis="Placebo").exists()
    for tab in (*TABS, "progress/"):
        assert "comes first, and is queued" in client.get(address + tab).text
    assert "Cancelled" in client.post(f"{address}cancel/", follow=True).text
    assert client.get(f"{address}progress/").headers["HX-Refresh"] == "true"
    assert "comes first" in client.post(f"{address}retry/", follow=True).text


def test_a_faulty_grid_is_explained_and_kept_in_the_form(analyst, fit_release):
    asked = {"base": "sharma", "preset": "-own", "grid": "[[analyses]]\nname = 'Mine'"}
    page = client_of(analyst).post(NEW, asked).text
    assert "analyses.0.kind" in page
    assert "name = &#x27;Mine&#x27;" in page
