import io
import json
import shutil
from io import StringIO
from pathlib import Path

import pandas as pd
import pytest
from django.core.management import CommandError, call_command

from curation.actions.members import set_roles
from curation.errors import Forbidden, NotFound, Refusal
from curation.loaders import third_wave
from curation.loaders.catalogue import read_published
from modelling.actions.fits import start_fit
from modelling.fits.execution import run_here
from modelling.inference.models.later_period.events import events_of
from modelling.models.fits import Fit
from modelling.recipes.catalogue import presets, recipe_for
from modelling.recipes.engine import build_matrix
from modelling.sweeps import later_period
from tests.fixtures.api import Script
from tests.fixtures.fits import QUICK
from tests.fixtures.studies import client_of

PAGE = "/studies/autumn/sweeps/later-period"


@pytest.fixture
def later_fit(analyst, finished_fit, monkeypatch):
    """Its draws say that R fell by 10% at every event."""
    fit = run_here(start_fit(actor=analyst, model="later_period", sampler=QUICK))
    steps = pd.DataFrame({event.name: [10.0] for event in events_of(fit.plan.matrix)})
    real = later_period.reading.draws_of
    monkeypatch.setattr(later_period.reading, "draws_of", lambda f: steps if f == fit else real(f))
    return fit


def test_the_page_sets_each_step_beside_the_earlier_fits_effect(analyst, later_fit, finished_fit):
    client, query = client_of(analyst), {"fit": later_fit.pk, "earlier": finished_fit.pk}
    table = pd.read_csv(io.BytesIO(client.get(f"{PAGE}.csv", query).content))
    assert len(table) == 9
    for row in table.itertuples():
        expected = finished_fit.result.effect(row.introduced).median - 10
        assert row.overestimate == pytest.approx(expected, abs=0.01)
    page = client.get(f"{PAGE}/", query).text
    assert f"{table['overestimate'].mean():.1f} points" in page
    assert "Not converged" in page
    assert "Observed change in R" in client.get(f"{PAGE}.svg", query).text


def test_the_api_gives_the_same_comparison(analyst, later_fit, finished_fit):
    address = f"/api/v1/fits/{later_fit.pk}/later-period/"
    [prediction] = Script(analyst).ok("get", address, {"earlier": finished_fit.pk})["predictions"]
    assert {event["observed"]["median"] for event in prediction["events"]} == {10}


def test_the_page_says_what_to_fit_first(analyst):
    assert "no finished fit of its steps" in client_of(analyst).get(f"{PAGE}/").text


def test_each_side_needs_the_right_model(later_fit, finished_fit):
    with pytest.raises(Refusal, match="not of the later_period model"):
        later_period.later_period_test(finished_fit, [finished_fit])
    with pytest.raises(Refusal, match="do not predict"):
        later_period.later_period_test(later_fit, [later_fit])


def test_another_studys_fit_is_read_with_the_rights_held_there(manager, stranger, finished_fit):
    with pytest.raises(NotFound):
        later_period.find_earlier_fits(stranger, [finished_fit.pk])
    set_roles(actor=manager, user=stranger.user, roles=["collector"])
    assert later_period.earlier_fits(stranger) == []
    with pytest.raises(Forbidden):
        later_period.find_earlier_fits(stranger, [finished_fit.pk])
    set_roles(actor=manager, user=stranger.user, roles=["analyst"])
    assert later_period.earlier_fits(stranger) == [finished_fit]


def test_the_third_wave_has_both_papers_features(reference_data):
    snapshot = read_published("third_wave", reference_data / "data").snapshot()
    matrix = later_period._with_feature_names(
        build_matrix(snapshot, recipe_for(snapshot, model="later_period"))
    )
    first_wave = [f"first_wave_{name}" for name in presets()["brauner"].recipe.feature_names]
    assert set(matrix.features) == {*presets()["sharma"].recipe.feature_names, *first_wave}
    assert (matrix.shape, len(events_of(matrix))) == ((143, 6), 25)

    # Cell by cell against the file, whose headings mostly end in a stray apostrophe.
    [path] = reference_data.rglob(third_wave.NPIS)
    given = pd.read_csv(path, parse_dates=["Date"]).rename(columns=lambda name: name.rstrip("'"))
    ours = matrix.table.assign(date=matrix.dates).set_index(["region", "date"])
    ours = ours.loc[list(zip(given["CountryName"], given["Date"], strict=True))]
    for code, heading in third_wave.HEADINGS.items():
        assert list(ours[code.removesuffix("_limit")]) == list(given[heading])


def test_without_englands_cases_the_loader_says_so(reference_data, tmp_path):
    for name in (third_wave.NPIS, third_wave.CASES):
        shutil.copy(next(Path(reference_data).rglob(name)), tmp_path)
    [warning] = read_published("third_wave", tmp_path).report.warnings
    assert "uses the whole UK's" in warning.message


@pytest.mark.slow
def test_the_command_loads_fits_and_compares(queued_fit, reference_data):
    def command(earlier):
        output, options = StringIO(), ["--chains=2", "--warmup=50", "--draws=50", "--json"]
        words = [reference_data / "data", "--earlier", str(earlier), *options]
        call_command("later_period", *words, stdout=output, stderr=StringIO())
        return json.loads(output.getvalue())

    with pytest.raises(CommandError, match="has no results"):
        command(queued_fit.pk)
    report = command(run_here(queued_fit).pk)
    [prediction] = report["predictions"]
    excess = [e["predicted"]["median"] - e["observed"]["median"] for e in prediction["events"]]
    assert len(excess) > 15
    assert prediction["mean_overestimate"] == pytest.approx(sum(excess) / len(excess))
    assert Fit.objects.get(pk=report["fit"]).study.slug == "third_wave"
