"""Whole fits of small simulated studies."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import psutil
import pytest

from modelling.inference import results
from modelling.inference.devices import find_device
from modelling.inference.fitting import fit
from modelling.inference.job import REFUSED, FitJob, parse_progress
from modelling.inference.summaries import arviz
from tests.helpers import ROOT, wait_for
from tests.modelling.inference.small_study import SHARMA, TRUE_EFFECTS, simulated

pytestmark = pytest.mark.slow

COMMAND = [sys.executable, "-m", "modelling.inference"]
SAMPLER = SHARMA.sampler.changed({"chains": 2, "warmup": 100, "draws": 200})


def job_for(matrix, settings=None, **sampler):
    return FitJob(
        "sharma", SHARMA.Settings().changed(settings or {}), SAMPLER.changed(sampler), matrix
    )


@pytest.fixture(scope="module")
def job():
    """Every fifth count of cases is held out."""
    matrix = simulated(regions=16)
    cases, hidden = matrix.table["cases"], matrix.table.index % 5 == 0
    table = matrix.table.assign(cases=cases.mask(hidden), held_out_cases=cases.where(hidden))
    return job_for(matrix.with_table(table))


@pytest.fixture(scope="module")
def folder(job, tmp_path_factory):
    folder = tmp_path_factory.mktemp("fit")
    fit(job).write(folder)
    return folder


@pytest.fixture(scope="module")
def summary(folder):
    return results.read_summary(folder / results.SUMMARY_FILE)


def assert_same_answers(one, other):
    for effect in one.effects:
        width = effect.upper - effect.lower
        assert other.effect(effect.name).median == pytest.approx(effect.median, abs=width / 8)


def test_intervals_cover_the_true_effects_and_rule_out_none_for_the_largest(summary):
    for name, truth in (TRUE_EFFECTS | {"all": 28}).items():
        assert summary.effect(name).lower < truth < summary.effect(name).upper
    assert summary.effect("curfew").lower > 5
    assert summary.ranks["curfew"][0] > 0.5


def test_held_out_counts_are_covered(summary):
    (held_out,) = (coverage for coverage in summary.coverage if coverage.held_out)
    assert (held_out.stream, held_out.count) == ("cases", 288)
    assert held_out.at(0.5) == pytest.approx(0.5, abs=0.15)
    assert held_out.at(0.95) > 0.88


def test_the_files_agree_with_each_other(job, folder, summary):
    draws = results.read_draws(folder / results.DRAWS_FILE)
    assert list(draws) == ["chain", "draw", "curfew", "retail", "masks", "all"]
    everything = results.scenario(summary, draws, summary.features, starting_r=1.4)
    assert everything.reduction.median == pytest.approx(summary.effect("all").median, abs=1e-4)

    data = arviz.from_netcdf(folder / results.POSTERIOR_FILE)
    curfew = data.posterior["reduction"].sel(effect="curfew")
    np.testing.assert_allclose(curfew.to_numpy().ravel(), draws["curfew"], rtol=1e-6)
    assert list(data.posterior["r0"].region) == list(job.matrix.regions)
    assert data.sample_stats["diverging"].sum() == summary.diagnostics.divergences

    curves = results.read_curves(folder / results.CURVES_FILE, region="R1")
    assert curves.groupby("quantity").size().to_dict() == dict.fromkeys(
        ["cases", "deaths", "infections", "r"], 90
    )
    deaths = curves.query("quantity == 'deaths'")["observed"]
    np.testing.assert_array_equal(deaths, job.matrix.grid("deaths")[:, 1])


def test_the_summary_says_what_ran(summary):
    assert summary.device.startswith(find_device("auto").platform)
    assert {"jax", "numpyro"} < set(summary.versions)
    assert "walk_sd" in {parameter.name for parameter in summary.diagnostics.parameters}


def test_a_seed_fixes_the_draws_and_held_out_counts_do_not_reach_them(job):
    def draws(held_out_cases, seed):
        matrix = job.matrix.with_table(job.matrix.table.assign(held_out_cases=held_out_cases))
        return fit(job_for(matrix, warmup=10, draws=10, seed=seed)).draws

    first = draws(0, seed=1)
    assert first.equals(draws(999, seed=1))
    assert not first.equals(draws(0, seed=2))


def test_a_warm_start_shortens_the_warm_up_and_keeps_the_answers(job, folder):
    condition, events = job_for(job.matrix, {"delays.onset_to_case_mean": 7}), []
    warm = fit(replace(condition, warm_start=folder / results.WARM_START_FILE), events.append)
    assert warm.summary.warm_started
    assert events[-1].total == 2 * (30 + 200)
    assert_same_answers(fit(condition).summary, warm.summary)


def test_a_warm_start_for_other_regions_is_set_aside(job, folder):
    renamed = job.matrix.with_table(job.matrix.table.replace({"region": {"R0": "Elsewhere"}}))
    other = job_for(renamed, warmup=10, draws=10)
    warm = fit(replace(other, warm_start=folder / results.WARM_START_FILE))
    assert not warm.summary.warm_started
    assert "did not suit" in warm.summary.notes[0]
    assert warm.draws.equals(fit(other).draws)


def test_vectorised_chains_give_the_same_answers(job, summary):
    assert_same_answers(summary, fit(job, vectorised=True).summary)


def test_one_region_with_a_few_deaths_over_a_few_days_gives_back_the_prior():
    matrix = simulated(regions=1, days=12, cases=None, deaths=[0, 0, 1] * 4, masks=0)
    summary = fit(job_for(matrix, chains=1, draws=1500)).summary
    assert summary.notes == ("Never in force, so the effect shown is only the prior: masks.",)
    assert summary.effect("masks").median == pytest.approx(100 * (1 - 0.625 ** (1 / 15)), abs=0.7)


def test_a_region_with_no_counts_and_one_with_only_zeros_do_not_spoil_the_rest(job):
    table = job.matrix.table.copy()
    table.loc[table["region"] == "R0", ["cases", "deaths"]] = np.nan
    table.loc[table["region"] == "R1", ["cases", "deaths"]] = 0
    result = fit(job_for(job.matrix.with_table(table)))
    assert result.summary.diagnostics.max_rhat < 1.05
    assert np.isfinite(result.curves["upper"]).all()


def test_the_command_reports_progress_and_writes_every_file(job, summary, tmp_path):
    replace(job, cache=tmp_path / "compiled").write(tmp_path)
    output = subprocess.check_output([*COMMAND, tmp_path], cwd=ROOT)
    events = [parse_progress(line) for line in output.splitlines()]
    stages = list(dict.fromkeys(event.stage for event in events))
    assert stages == ["preparing", "warmup", "sampling", "summarising"]
    done = [event.done for event in events]
    assert (done, done[-1]) == (sorted(done), events[-1].total)
    assert any(event.seconds_left for event in events)
    assert all((tmp_path / name).is_file() for name in results.RESULT_FILES)
    assert any((tmp_path / "compiled").iterdir())
    assert_same_answers(summary, results.read_summary(tmp_path / results.SUMMARY_FILE))


def test_the_command_refuses_a_gpu_it_lacks_in_one_line(job, tmp_path, monkeypatch):
    monkeypatch.setenv("JAX_PLATFORMS", "cpu")
    # A service account may have nowhere to keep a cache.
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "job.json" / "cache"))
    job_for(job.matrix, device="gpu").write(tmp_path)
    run = subprocess.run([*COMMAND, tmp_path], cwd=ROOT, capture_output=True, text=True)
    (reason,) = run.stderr.splitlines()
    assert (run.returncode, run.stdout) == (REFUSED, "")
    assert reason.startswith("A GPU was asked for, but JAX finds none")


def test_the_command_exits_when_its_parent_is_killed(job, tmp_path):
    job_for(job.matrix, draws=20_000).write(tmp_path)
    script = "import subprocess, sys; subprocess.run(sys.argv[1:])"
    worker = [sys.executable, "-c", script, *COMMAND, tmp_path]
    with subprocess.Popen(worker, cwd=ROOT, stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        (sampler,) = psutil.Process(parent.pid).children()
        parent.kill()
        # The pipe closes only when the sampler, which inherited it, has gone.
        assert b"summarising" not in parent.stdout.read()
    wait_for(lambda: not sampler.is_running() or sampler.status() == psutil.STATUS_ZOMBIE)
