"""What the application relies on, whichever model it is."""

import numpy as np
import pytest

from modelling.inference.catalogue import MODELS
from modelling.inference.errors import FitError
from tests.modelling.inference.models.support import TRUE_EFFECTS, changed, timelines

pytestmark = pytest.mark.parametrize("info", MODELS.values(), ids=MODELS)


def any_models_matrix():
    return changed(timelines(3, 50, unobserved=15), growth_ratio=1.0, pooled_baseline=2.0)


def test_every_setting_is_explained(info):
    for _, group in info.Settings():
        assert all(f.title and f.description for f in type(group).model_fields.values())


def test_priors_are_curves_of_unit_mass_that_include_the_effects(info):
    curves = info.priors(info.Settings())
    assert curves[0].name == "effect"
    for curve in curves:
        mass = (
            curve.density.sum() if curve.kind == "delay" else np.trapezoid(curve.density, curve.x)
        )
        assert mass == pytest.approx(1, abs=0.01), curve.name


def test_a_simulation_follows_its_seed_keeps_masks_and_can_be_fitted(info):
    matrix, settings = any_models_matrix(), info.Settings()
    first, again, other = (info.simulate(matrix, TRUE_EFFECTS, settings, n) for n in (1, 1, 2))
    assert first.table.equals(again.table)
    assert not first.table.equals(other.table)
    assert first.table.isna().equals(matrix.table.isna())
    assert info.problems(first, settings) == []


@pytest.mark.parametrize(("effects", "words"), [({"masks": 5}, "masks"), ({"curfew": 100}, "100%")])
def test_impossible_true_effects_are_refused(info, effects, words):
    with pytest.raises(FitError, match=words):
        info.simulate(any_models_matrix(), effects, info.Settings(), 0)
