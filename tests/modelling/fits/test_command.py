import json

import pytest
from django.core.management import CommandError, call_command

from modelling.fits.provenance import command_line
from modelling.models.fits import NOT_CONVERGED, Fit
from tests.fixtures.fits import release_for_fits


def fit_command(*arguments):
    call_command("fit", "autumn", "--model", "sharma", *arguments)


def test_json_goes_to_standard_output_and_warnings_do_not(fit_release, replayed_sampler, capsys):
    fit_command("--json", "--seed=3", "--set", "r0.mean=1.6", "--set=sampler.tree_depth=6")
    out, err = capsys.readouterr()
    assert json.loads(out)["status"] == "succeeded"
    assert NOT_CONVERGED in err
    assert "observational" in err
    (job,) = replayed_sampler
    assert (job.settings.r0.mean, job.sampler.seed, job.sampler.tree_depth) == (1.6, 3, 6)


def test_the_table_says_when_the_marks_were_missed(fit_release, replayed_sampler, capsys):
    fit_command()
    out = capsys.readouterr().out
    assert f"{Fit.objects.get().result.effect('curfew').median:.1f}" in out
    assert NOT_CONVERGED in out


def test_unknown_regions_stop_it_unless_it_is_told(manager, replayed_sampler, capsys):
    release_for_fits(manager, unknown=[("B", "curfew")])
    with pytest.raises(CommandError, match="unknown in B"):
        fit_command()
    assert not Fit.objects.exists()

    fit_command("--leave-out-unknown")
    assert replayed_sampler[0].matrix.regions == ("A", "C")
    assert "timelines are unknown: B" in capsys.readouterr().err


def test_the_command_on_a_fits_page_asks_for_the_same_fit(fit_release, replayed_sampler):
    fit_command("--leave-out-unknown", "--draws=99", "--set", "effects.scale=0.123456789")
    call_command(*command_line(Fit.objects.get()).split()[1:])
    first, second = Fit.objects.all()
    assert first.fingerprint == second.fingerprint
