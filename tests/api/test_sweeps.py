from modelling.models.sweeps import Sweep
from modelling.sweeps.running import run_sweep_here
from tests.fixtures.api import Script
from tests.fixtures.fits import QUICK
from tests.fixtures.studies import client_of
from tests.fixtures.sweeps import R0_GRID


def test_a_script_previews_starts_and_reads_a_sweep(
    analyst, stranger, fit_release, replayed_sampler
):
    script, asked = Script(analyst), {"model": "sharma", "grid": R0_GRID, **QUICK}
    assert script.results("/api/v1/sweep-presets/")[0]["name"] == "essentials"
    assert script.ok("post", "sweeps/preview/", asked)["cost"]["fits"] == 3
    started = script.ok("post", "sweeps/", asked)
    address = f"/api/v1/sweeps/{started['id']}/"
    assert started["status"] == "queued"
    assert script.ok("post", f"{address}cancel/")["status"] == "cancelled"
    assert script.ok("post", f"{address}retry/")["status"] == "queued"

    run_sweep_here(Sweep.objects.get())
    report = script.ok("get", address)
    assert [(c["name"], c["status"]) for c in report["conditions"]] == [
        ("R0 1.1", "succeeded"),
        ("R0 1.7", "succeeded"),
    ]
    assert script.results("sweeps/")[0]["finished"] == 2
    assert script.get(f"{address}effects.csv").text.startswith("condition,analysis,kind,status")
    again = {"base": report["base"]["fit"], "grid": R0_GRID}
    assert script.ok("post", "sweeps/preview/", again)["cost"]["fits"] == 0
    assert script.post("sweeps/", again | {"chains": 1}).status_code == 400
    assert Script(stranger).get(address).status_code == 404


def test_an_id_too_large_for_the_database_is_not_found(analyst):
    vast = 10**30
    for address in (f"/api/v1/fits/{vast}/", f"/api/v1/sweeps/{vast}/"):
        assert Script(analyst).get(address).status_code == 404
    assert client_of(analyst).get(f"/studies/autumn/sweeps/{vast}/").status_code == 404
