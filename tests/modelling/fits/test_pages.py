import io
from datetime import timedelta
from unittest.mock import patch
from xml.etree import ElementTree

import pandas as pd
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from curation.actions.regions import save_regions
from curation.snapshot import RegionData
from modelling.actions.fits import queue_fit, run_fit_again, start_fit
from modelling.figures import serving
from modelling.figures.regions import regional_curves
from modelling.fits import tables
from modelling.fits.drawings import DRAWINGS
from modelling.fits.execution import run_here
from modelling.fits.reading import draws_of
from modelling.inference.matrix import FeatureMatrix
from modelling.models.fits import NOT_CONVERGED, SIMULATED, Fit
from modelling.views.fits.results import TABS
from tests.fixtures.fits import release_for_fits
from tests.fixtures.studies import client_of


@pytest.fixture
def get(analyst):
    client = client_of(analyst)

    def get(route, *arguments, headers=None, **query):
        return client.get(reverse(route, args=["autumn", *arguments]), query, headers=headers)

    return get


def words_in(response):
    return " ".join(ElementTree.fromstring(response.content).itertext())


def table_in(response):
    return pd.read_csv(io.BytesIO(response.content))


def test_every_tab_and_the_list_warn_of_a_fit_that_missed_the_marks(get, finished_fit):
    pages = [*((tab, finished_fit.pk) for tab in TABS), ("fit_list",)]
    assert all("Not converged" in get(*page).text for page in pages)
    assert "Run more draws" in get("fit_diagnostics", finished_fit.pk).text


def test_a_fit_that_met_the_marks_is_not_warned_of(get, finished_fit):
    finished_fit.summary["diagnostics"] |= {"divergences": 0, "max_rhat": 1.01, "min_ess": 400}
    finished_fit.converged = True
    finished_fit.save()
    assert not any("Not converged" in get(tab, finished_fit.pk).text for tab in TABS)


@pytest.mark.slow
def test_every_figure_carries_the_fits_warnings(get, finished_fit):
    Fit.objects.update(simulated=True)
    for name in DRAWINGS:
        figure = get("fit_figure", finished_fit.pk, name, "svg")
        assert NOT_CONVERGED in words_in(figure)
        assert SIMULATED in words_in(figure)
        assert "simulated-not-converged.svg" in figure["Content-Disposition"]


def test_the_forest_plot_says_what_it_shows_and_is_drawn_once(get, finished_fit):
    address = ("fit_figure", finished_fit.pk, "effects", "svg")
    with patch.object(serving, "render", wraps=serving.render) as render:
        first, second = get(*address), get(*address)
    assert (render.call_count, first.content) == (1, second.content)
    assert get(*address, headers={"If-None-Match": first["ETag"]}).status_code == 304
    for words in (
        NOT_CONVERGED,
        "Reduction in R",
        "50% and 95% credible",
        "observational",
        "Night-time curfew",
    ):
        assert words in words_in(first)


def test_a_regions_figure_marks_masked_days_and_keeps_its_name_as_text(
    manager, get, replayed_sampler
):
    name = r"<script>$\frac$ & co"
    save_regions(actor=manager, regions=[RegionData(code="A", name=name, parent="X")])
    release_for_fits(manager)
    fit = run_here(start_fit(actor=manager, model="sharma"))
    words = words_in(get("fit_figure", fit.pk, "region", "svg", region="A"))
    assert all(part in words for part in (name, "Masked", "Infections", "Deaths", "Retail closed"))
    assert "<script>$" not in get("fit_regions", fit.pk, region="A").text


def test_a_model_without_curves_shows_its_growth_ratios_and_the_gap_between_waves():
    weeks = ["2020-03-02", "2020-03-09", "2020-06-01"]
    table = pd.DataFrame({"region": "A", "date": weeks, "growth_ratio": 1.2, "curfew": 0.5})
    no_curves = pd.DataFrame(columns=["quantity"])
    figure = regional_curves("Aland", "A", no_curves, FeatureMatrix(table, ("curfew",)), {})
    growth, lanes = figure.axes
    assert growth.get_ylabel() == "Growth ratio"
    assert lanes.patches[0].get_width() == 77


def test_tables_figures_and_the_posterior_download(get, finished_fit, real_results):
    pk = finished_fit.pk
    for name in tables.SUMMARIES:
        assert table_in(get("fit_table", pk, name))["converged"].tolist()[0] is False
    effects = table_in(get("fit_table", pk, "effects")).set_index("name")
    draws = table_in(get("fit_table", pk, "draws"))
    assert effects.loc["all", "median"] == pytest.approx(draws["all"].median(), abs=1e-4)
    assert set(table_in(get("fit_table", pk, "curves", region="B"))["region"]) == {"B"}
    assert len(table_in(get("fit_table", pk, "features"))) == 3 * 91
    assert get("fit_netcdf", pk).getvalue() == (real_results / "posterior.nc").read_bytes()
    assert get("fit_figure", pk, "priors_and_delays", "png").content.startswith(b"\x89PNG")


def test_no_cell_runs_as_a_formula():
    table = pd.DataFrame({"title": ["=1+1", "plain"], "median": [-1.5, 2]})
    assert tables.as_csv(table) == b"title,median\n'=1+1,-1.5\nplain,2\n"


def test_a_scenario_combines_the_joint_draws_and_counts_nothing_twice(get, finished_fit):
    ticked = {"feature": ["curfew", "retail"], "group": "businesses", "starting_r": 1.5}
    features = sorted({"curfew", *finished_fit.result.effect("businesses").features})
    r = 1.5 * (1 - draws_of(finished_fit)[features] / 100).prod(axis=1)

    scenario = get("fit_scenario", finished_fit.pk, **ticked).context["scenario"]
    assert scenario.r.median == pytest.approx(r.median())
    assert scenario.chance_below_one == (r < 1).mean()
    table = table_in(get("fit_table", finished_fit.pk, "scenario", **ticked))
    assert table["median"][1] == pytest.approx(r.median())
    assert "Starting R: " in get("fit_scenario", finished_fit.pk, starting_r=-1).text


def test_provenance_marks_only_the_settings_that_were_changed(get, finished_fit):
    page = get("fit_provenance", finished_fit.pk)
    assert finished_fit.release.content_hash in page.text
    assert page.context["command"].endswith("--recipe sharma --chains 2 --warmup 30 --draws 30")
    assert sum(choice.is_changed for choice in page.context["choices"]) == 3


def test_fits_side_by_side_show_what_differs(get, analyst, finished_fit):
    other = run_here(run_fit_again(actor=analyst, fit=finished_fit, settings={"walk.period": 5}))
    both = {"fit": [finished_fit.pk, other.pk]}
    page = get("fit_comparison", **both)
    assert page.context["differences"] == [("Unexplained change: Days between steps", [7, 5])]
    assert page.text.count("Not converged") == 2
    assert f"Fit {other.pk}. {NOT_CONVERGED}" in words_in(get("comparison_figure", "svg", **both))
    assert set(table_in(get("comparison_table", **both))["fit"]) == set(both["fit"])


def test_what_a_fit_does_not_have_is_refused_with_a_reason(get, analyst, finished_fit):
    pk, waiting = finished_fit.pk, run_fit_again(actor=analyst, fit=finished_fit).pk
    answers = [
        (404, get("fit_figure", pk, "effects", "exe")),
        (404, get("fit_figure", pk, "secrets", "svg")),
        (404, get("fit_figure", pk, "region", "svg", region="Z")),
        (404, get("fit_table", pk, "secrets")),
        (404, get("fit_comparison", fit=[pk, "x"])),
        (404, get("fit_create", again="9" * 5000)),
        (400, get("fit_comparison", fit=pk)),
        (409, get("fit_comparison", fit=[pk, waiting])),
        *((409, get(tab, waiting)) for tab in TABS if tab != "fit_detail"),
        (409, get("fit_table", waiting, "effects")),
    ]
    assert [answer.status_code for _, answer in answers] == [status for status, _ in answers]


def test_a_fit_is_followed_from_the_queue_to_its_end(get, analyst, queued_fit):
    row, pk = Fit.objects.all(), queued_fit.pk
    assert "No worker" not in get("fit_detail", pk).text
    row.update(created_at=timezone.now() - timedelta(minutes=1))
    assert "No worker" in get("fit_progress", pk).text

    progress = {"stage": "sampling", "done": 30, "total": 120, "seconds_left": 240}
    row.update(status="running", progress=progress)
    assert "About 4 min left" in get("fit_progress", pk).text
    assert "Running, 25%" in get("fit_status", pk).text

    client_of(analyst).post(reverse("fit_cancel", args=["autumn", pk]))
    assert get("fit_progress", pk)["HX-Refresh"] == "true"
    assert "was cancelled" in get("fit_detail", pk).text


def test_the_list_omits_unlisted_fits_and_its_queries_do_not_grow(get, analyst, queued_fit):
    with CaptureQueriesContext(connection) as with_one:
        get("fit_list")
    queries = len(with_one)
    for listed in (True, True, False):
        queue_fit(actor=analyst, plan=queued_fit.plan, listed=listed)
    with CaptureQueriesContext(connection) as with_more:
        assert len(get("fit_list").context["page"]) == 3
    assert len(with_more) == queries
