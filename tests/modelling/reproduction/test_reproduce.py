import json

import pytest
from django.core.management import CommandError, call_command

from curation.actions.studies import create_study
from curation.loaders.catalogue import read_published
from curation.models import Study
from modelling.inference.catalogue import MODELS
from modelling.inference.results import Diagnostics, Effect, Seconds, Summary
from modelling.models.fits import Fit
from modelling.recipes.catalogue import presets
from modelling.reproduction.analyses import ANALYSES
from modelling.reproduction.report import report_of

EVERY_ANALYSIS = [analysis for analyses in ANALYSES.values() for analysis in analyses]


def report(analysis, **obtained):
    """As if each effect had this median, a mean one higher, and otherwise the published value."""
    figures = {name: getattr(figure, "value", 0) for name, figure in analysis.published.items()}
    effects = [
        Effect(
            name=name,
            median=x,
            mean=x + 1,
            lower=x - 9,
            upper=x + 9,
            lower_50=x - 3,
            upper_50=x + 3,
            rhat=1,
            ess=900,
        )
        for name, x in (figures | obtained).items()
    ]
    summary = Summary(
        model=analysis.model,
        effects=effects,
        diagnostics=Diagnostics(divergences=2, max_rhat=1, min_ess=900),
        seconds=Seconds(warmup=1, sampling=2, total=4, cpu=7),
        peak_memory=300 * 2**20,
    )
    return report_of(analysis, 1, summary)


def reproduce(folder, *arguments):
    call_command("reproduce", str(folder), *arguments)


@pytest.mark.parametrize("analysis", EVERY_ANALYSIS, ids=lambda analysis: analysis.title)
def test_every_published_figure_is_one_that_its_fit_reports(analysis):
    recipe = presets()[analysis.recipe].recipe
    names = {part.name for part in (*recipe.features, *recipe.groups)} | {"vaccination"}
    assert set(analysis.published) <= names
    MODELS[analysis.model].Settings().changed(analysis.settings)


def test_a_figure_out_of_tolerance_is_named_and_divergences_are_reported():
    text = report(*ANALYSES["brauner"], education=41.4, all=79.9).markdown()
    assert "| education       | 37.9 (16, 54)     | 41.4 (32.4, 50.4) | +3.5       |" in text
    assert "within 3 points): missed. education is 3.5 points away.\n" in text
    assert "2 of the draws diverged" in text
    assert "4 s (7 s of processor time), 300 MB at peak" in text


def test_banholzers_figures_are_means():
    assert {row.difference for row in report(*ANALYSES["banholzer"]).rows} == {1}


def test_ges_figures_have_quartiles_and_are_judged_by_their_leader():
    first_wave = ANALYSES["ge"][1]
    assert report(first_wave).misses == ()
    overtaken = report(first_wave, schools=30)
    assert overtaken.misses == ("schools leads.",)
    assert str(overtaken.rows[0].obtained) == "30 (27, 33)"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["flaxman"], "no analysis “flaxman”. Choose from sharma, brauner"),
        (["ge", "--draws=0"], "sampler.draws"),
        (["banholzer", "brauner"], "no data_machine_readable.csv"),
    ],
)
def test_a_refusal_leaves_the_database_empty(db, reference_data, arguments, words):
    with pytest.raises(CommandError, match=words):
        reproduce(reference_data / "data" / "banholzer", *arguments)
    assert not Study.objects.exists()


def test_another_study_of_the_same_slug_is_left_alone(db, reference_data):
    snapshot = read_published("banholzer", reference_data / "data").snapshot()
    create_study(creator=None, codebook=snapshot.codebook, **snapshot.study.model_dump())
    with pytest.raises(CommandError, match="already a study “banholzer”"):
        reproduce(reference_data / "data", "banholzer")


@pytest.mark.slow
def test_a_short_run_finds_ges_leaders_and_a_second_run_reuses_its_fits(
    transactional_db, reference_data, capsys
):
    short = [reference_data / "data", "ge", "--chains=1", "--warmup=80", "--draws=120"]
    reproduce(*short, "--json")
    analyses = json.loads(capsys.readouterr().out)["analyses"]
    assert [analysis["misses"] for analysis in analyses if analysis["target"]] == [[], []]
    assert all(100 < analysis["peak_megabytes"] < 4096 for analysis in analyses)

    with pytest.raises(CommandError, match="effective draws"):
        reproduce(*short, "--strict")
    assert "are not public" in capsys.readouterr().out
    assert Fit.objects.count() == len(analyses) == 4


@pytest.mark.full
@pytest.mark.parametrize("name", ["brauner", "banholzer", "cross_check", "ge"])
def test_a_full_run_meets_its_targets(transactional_db, reference_data, capsys, name):
    reproduce(reference_data / "data", name, "--json")
    for analysis in json.loads(capsys.readouterr().out)["analyses"]:
        assert analysis["misses"] == []
        assert analysis["max_rhat"] <= 1.01
        assert analysis["min_ess"] >= 400
