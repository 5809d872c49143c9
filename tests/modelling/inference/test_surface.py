"""Matrices, settings and jobs: what the web process uses."""

import io
import json
import subprocess
import sys

import numpy as np
import pytest

from modelling.inference.catalogue import model_info
from modelling.inference.errors import FitError
from modelling.inference.job import FitJob, Progress, parse_progress
from modelling.inference.matrix import FeatureMatrix
from tests.helpers import ROOT
from tests.modelling.inference.small_study import SHARMA, simulated, timelines

RAGGED = """region,date,cases,deaths,curfew
NA,2020-03-02,5,,1
01001,2020-03-05,7,,0
NA,2020-03-01,,,0
"""


def test_the_surface_imports_neither_jax_nor_django():
    script = (
        "import sys; from modelling.inference import catalogue, job, results;"
        "import modelling.inference.models.sharma.simulation;"
        "print({'jax', 'numpyro', 'arviz', 'django'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).strip() == b"set()"


def test_a_grid_sorts_days_and_pads_short_regions_whose_codes_stay_text():
    matrix = FeatureMatrix.read_csv(io.StringIO(RAGGED), ["curfew"])
    assert matrix.regions == ("NA", "01001")
    assert matrix.countries == ("01001", "NA")
    np.testing.assert_array_equal(matrix.grid("cases"), [[np.nan, 7], [5, np.nan]])
    np.testing.assert_array_equal(matrix.grid("cases")[matrix.cells], [5, 7, np.nan])


def test_new_counts_keep_masks_and_fill_an_empty_stream():
    matrix = FeatureMatrix.read_csv(io.StringIO(RAGGED), ["curfew"])
    matrix = matrix.with_table(matrix.table.assign(held_out_cases=[None, None, 3]))
    counted = matrix.with_counts(dict.fromkeys(["cases", "deaths"], np.array([[1, 2], [3, 4]])))
    np.testing.assert_array_equal(counted.column("cases"), [3, 2, np.nan])
    np.testing.assert_array_equal(counted.column("held_out_cases"), [np.nan, np.nan, 1])
    np.testing.assert_array_equal(counted.column("deaths"), [3, 2, 1])


def in_one_row(column, value):
    return lambda table: table.assign(**{column: table[column].mask(table.index == 100, value)})


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        (in_one_row("curfew", np.nan), "Features are unknown in R1 (curfew)"),
        (in_one_row("cases", -3), "cases are negative or not whole numbers in R1"),
        (in_one_row("date", "soon"), "needs a region and an ISO date"),
        (lambda table: table.assign(deaths=0.5), "deaths are negative or not whole"),
        (lambda table: table.assign(cases=None, deaths=None), "no unmasked cases or deaths"),
        (lambda table: table.assign(fatality=0), "fatality multiplier must be above 0"),
        (lambda table: table.drop(index=100), "Days are missing or repeated in R1"),
        (lambda table: table.drop(index=90), "do not cover the whole window: R1"),
        (lambda table: table.drop(columns="masks"), "lacks these columns: masks"),
        (lambda table: table.iloc[:0], "has no rows"),
    ],
)
def test_problems_say_exactly_what_the_data_lack(change, problem):
    matrix = simulated()
    assert SHARMA.problems(matrix, SHARMA.Settings()) == []
    (found,) = SHARMA.problems(matrix.with_table(change(matrix.table)), SHARMA.Settings())
    assert problem in found


@pytest.mark.parametrize(
    ("groups", "problem"),
    [({"draw": ("curfew",)}, "Rename draw"), ({"shops": ("bars",)}, "matrix lacks: bars")],
)
def test_a_group_that_cannot_be_reported_is_a_problem(groups, problem):
    matrix = FeatureMatrix(timelines().table, ("curfew",), groups)
    assert problem in SHARMA.problems(matrix, SHARMA.Settings())[0]


def test_settings_change_by_dotted_or_nested_names_and_keep_the_rest():
    settings = SHARMA.Settings().changed({"walk.period": 5}).changed({"walk": {"scale": 0.1}})
    assert (settings.walk.period, settings.walk.scale, settings.r0.mean) == (5, 0.1, 1.35)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"walk.period": 0}, "walk.period: Input should be greater"),
        ({"walk.pace": 1}, "walk.pace: There is no such setting"),
        ({"r0.sd": float("nan")}, "r0.sd: "),
        ({"r0.minimum": 2}, "r0: The mean must be above the minimum"),
        ({"observation.fatality_minimum": 1}, "must be above the lowest"),
        ({"delays.onset_to_case_mean": 40}, "longest delay to a case must be at least its mean"),
    ],
)
def test_an_impossible_setting_is_named(changes, reason):
    with pytest.raises(FitError, match=reason):
        SHARMA.Settings().changed(changes)


def test_an_unknown_model_gets_the_choices():
    with pytest.raises(FitError, match=r"no model called 'sharna'.*sharma"):
        model_info("sharna")


def test_a_job_survives_its_folder(tmp_path):
    settings, sampler = (
        SHARMA.Settings().changed({"r0.mean": 2}),
        SHARMA.sampler.changed({"seed": 4}),
    )
    job = FitJob("sharma", settings, sampler, simulated(), cache=tmp_path / "compiled")
    job.write(tmp_path)
    read = FitJob.read(tmp_path)
    assert (read.settings, read.sampler, read.warm_start) == (settings, sampler, None)
    assert (read.cache, read.matrix.groups) == (job.cache, job.matrix.groups)
    np.testing.assert_array_equal(read.matrix.grid("deaths"), job.matrix.grid("deaths"))


def test_a_missing_or_newer_job_is_refused(tmp_path):
    with pytest.raises(FitError, match="does not hold a readable job"):
        FitJob.read(tmp_path)
    (tmp_path / "job.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(FitError, match="format 99"):
        FitJob.read(tmp_path)


def test_progress_is_told_from_other_output():
    event = Progress(stage="warmup", done=1, total=4, seconds_left=2.5)
    assert parse_progress(event.model_dump_json() + "\n") == event
    assert parse_progress("a library's warning") is None
