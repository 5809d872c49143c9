import pytest

from curation.access import Actor
from curation.actions.loading import load_snapshot
from curation.errors import Refusal
from curation.loaders.catalogue import read_published
from modelling.actions.fits import plan_fit
from modelling.actions.sweeps import plan_sweep
from modelling.inference.catalogue import MODELS
from modelling.sweeps.grids import presets

# A preset is lenient, so a misspelt path would otherwise pass for a condition that does not apply.
FAIR_REASONS = ("It is the same as", "The release has no", "No timeline of", "Only a reviewer")
# Each paper's conditions, analysis by analysis, without those that equal the default.
PAPERS = {
    "sharma": 7 + 12 + 3 + 8 + 8 + 8 + 3 + 6 + 2 + 19 + 17 + 20,
    "brauner": 124 + 4 + 3 + 4 + 9 + 8 + 6 + 42 + 2 + 48 + 2 + 4,
    "banholzer": 2 + 2 + 3 + 2 + 8 + 8 + 20,
    "ge": 4 + 2 + 2 + 50 + 3,
}


def require_fairly_skipped(plan):
    assert [c.skipped for c in plan.skipped if not c.skipped.startswith(FAIR_REASONS)] == []


@pytest.mark.parametrize("model", MODELS)
def test_the_presets_for_any_study_expand_for_every_model(manager, fit_release, model):
    base = plan_fit(actor=manager, model=model)
    for name in ("validation", "essentials"):
        plan = plan_sweep(actor=manager, base=base, preset=name)
        require_fairly_skipped(plan)
    assert len(plan.runnable) >= (8 if model == "later_period" else 12)


def test_a_papers_preset_is_refused_for_another_model(analyst, base):
    with pytest.raises(Refusal, match="is for the brauner model"):
        plan_sweep(actor=analyst, base=base, preset="brauner")


def test_analyses_can_be_picked_by_name(analyst, base):
    plan = plan_sweep(actor=analyst, base=base, preset="sharma", only=["Seeding"])
    assert [condition.analysis for condition in plan.conditions] == ["Seeding"] * 8
    with pytest.raises(Refusal, match="no analysis “Seed”"):
        plan_sweep(actor=analyst, base=base, preset="sharma", only=["Seed"])


def test_every_paper_has_its_preset():
    assert set(presets()) == {"essentials", "rounds", "validation", *PAPERS}


@pytest.mark.slow
@pytest.mark.parametrize("paper", PAPERS)
def test_every_preset_expands_and_builds_its_model_on_the_papers_data(db, reference_data, paper):
    snapshot = read_published(paper, reference_data / "data").snapshot()
    actor = Actor.command(load_snapshot(snapshot=snapshot, reason="To sweep.").study)
    base = plan_fit(actor=actor, model=paper)
    plans = [
        plan_sweep(actor=actor, base=base, preset=n) for n in ("essentials", "validation", paper)
    ]
    assert len(plans[-1].runnable) == PAPERS[paper]

    # Conditions that differ only in a number or a region take the same path through the model.
    kinds = {}
    for plan in plans:
        require_fairly_skipped(plan)
        for condition in plan.runnable:
            shape = [(p, v if isinstance(v, str) else None) for p, v in condition.changes.items()]
            kinds[str(shape)] = condition.plan
    for fit in kinds.values():
        fit.check()
        assert (
            fit.info.build(fit.matrix, fit.settings).effect_names(fit.matrix) == fit.matrix.features
        )
