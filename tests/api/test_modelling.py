import io
from datetime import date, timedelta

import pandas as pd
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from modelling.actions.fits import run_fit_again
from modelling.fits.execution import run_here
from modelling.models.fits import Fit
from tests.fixtures.api import Script
from tests.fixtures.fits import QUICK
from tests.helpers import wait_for


def test_a_recipe_is_copied_previewed_edited_and_used(analyst, fit_release):
    script = Script(analyst)
    recipe = script.ok("get", "recipes/sharma/")["recipe"] | {"name": "mine"}
    preview = script.ok("post", "recipe-preview/", recipe)
    assert (preview["regions"], preview["rows"]) == (3, 273)
    assert preview["identifiability"]["warnings"]
    version = script.ok("post", "recipes/", recipe)["version"]
    revision = {"version": version, "recipe": recipe | {"leave_out": ["curfew"]}}
    script.ok("put", "recipes/mine/", revision)
    assert script.put("recipes/mine/", revision).status_code == 409

    header = script.get("releases/1/features.csv?recipe=mine").getvalue().splitlines()[0]
    assert b"retail" in header
    assert b"curfew" not in header
    script.ok("delete", "recipes/mine/")
    assert "mine" not in [choice["name"] for choice in script.results("recipes/")]


def test_an_impossible_setting_is_named_and_nothing_is_queued(analyst, fit_release):
    response = Script(analyst).post("fits/", {"model": "sharma", "settings": {"r0.sd": -1}})
    assert response.status_code == 400
    assert response.json()["error"]["problems"][0]["where"] == "r0.sd"
    assert not Fit.objects.exists()


def test_a_fit_is_queued_cancelled_and_run_again(analyst, fit_release):
    script = Script(analyst)
    defaults = {model["name"]: model for model in script.results("/api/v1/models/")}["sharma"]
    fit = script.ok("post", "fits/", {"model": "sharma", "seed": 7, "settings": {"r0.mean": 1.5}})
    assert fit["sampler"] == defaults["sampler"] | {"seed": 7}
    address = f"/api/v1/fits/{fit['id']}/"
    assert script.get(f"{address}posterior.nc").json()["error"]["code"] == "no_results"
    assert script.ok("post", f"{address}cancel/")["status"] == "cancelled"
    again = script.ok("post", f"{address}rerun/", {"draws": 50})
    assert (again["settings"], again["sampler"]) == (
        fit["settings"],
        fit["sampler"] | {"draws": 50},
    )
    assert [row["id"] for row in script.results("fits/", status="queued")] == [again["id"]]


def test_a_posterior_is_served_in_every_form(analyst, finished_fit):
    script, address = Script(analyst), f"/api/v1/fits/{finished_fit.pk}/"
    fit = script.ok("get", address)
    assert fit["converged"] is False
    assert fit["warnings"]
    curfew = next(effect for effect in fit["effects"] if effect["name"] == "curfew")

    def table(name):
        return pd.read_csv(io.BytesIO(script.get(address + name).getvalue()))

    assert table("draws.csv")["curfew"].median() == pytest.approx(curfew["median"], abs=1e-3)
    assert set(table("curves.csv?region=B")["region"]) == {"B"}
    scenario = script.ok("get", f"{address}scenario/", {"feature": ["curfew"], "starting_r": 1.2})
    assert scenario["reduction"]["median"] == pytest.approx(curfew["median"], abs=1e-3)
    assert scenario["warnings"]
    assert "converged" in script.get(f"{address}draws.csv")["Npidb-Warnings"]
    assert b"<svg" in script.get(f"{address}effects.svg").content


def test_fits_are_compared_under_the_same_rule_as_on_the_pages(analyst, finished_fit):
    script, other = Script(analyst), run_here(run_fit_again(actor=analyst, fit=finished_fit))

    def compare(*ids):
        return script.get("fits/comparison.csv?" + "&".join(f"fit={pk}" for pk in ids))

    table = pd.read_csv(io.BytesIO(compare(other.pk, finished_fit.pk).getvalue()))
    assert table["fit"].unique().tolist() == [finished_fit.pk, other.pk]
    for ids in ([other.pk, other.pk], range(1, 9)):
        assert "from 2 to 7" in compare(*ids).json()["error"]["message"]


def test_a_delay_is_fitted_from_a_line_list(analyst):
    onsets = [date(2020, 9, 1) + timedelta(day % 20) for day in range(200)]
    rows = [f"{onset},{onset + timedelta(2 + row % 7)}" for row, onset in enumerate(onsets)]
    form = {
        "name": "Local",
        "outcome": "confirmation",
        "last_onset": "2020-09-30",
        "file": SimpleUploadedFile("list.csv", "\n".join(["onset,confirmation", *rows]).encode()),
    }
    script = Script(analyst)
    delay = script.ok("post", "delays/", form, format="multipart")
    assert delay["fitted"]["candidates"][0]["mean"] == pytest.approx(5, abs=0.2)
    script.ok("delete", f"delays/{delay['id']}/")
    assert script.results("delays/") == []


@pytest.mark.slow
def test_a_real_worker_runs_a_posted_fit_whose_posterior_opens_in_arviz(
    worker, analyst, fit_release, tmp_path
):
    import arviz

    script = Script(analyst)
    address = f"/api/v1/fits/{script.ok('post', 'fits/', {'model': 'sharma', **QUICK})['id']}/"
    stages = set()

    def finished():
        fit = script.ok("get", address)
        stages.add((fit["progress"] or {}).get("stage"))
        return fit["status"] not in ("queued", "running") and fit

    fit = wait_for(finished, seconds=600)
    assert fit["status"] == "succeeded", fit["error"]
    assert len(stages - {None}) > 1
    (tmp_path / "posterior.nc").write_bytes(script.get(f"{address}posterior.nc").getvalue())
    posterior = arviz.from_netcdf(tmp_path / "posterior.nc").posterior
    assert posterior.attrs["verdict"].startswith("Not converged")
    sizes = posterior.sizes
    assert (sizes["chain"], sizes["draw"]) == (QUICK["chains"], QUICK["draws"])
