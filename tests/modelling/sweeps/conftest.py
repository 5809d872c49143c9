import pytest

from modelling.actions.fits import plan_fit
from tests.fixtures.fits import QUICK


@pytest.fixture
def base(analyst, fit_release):
    return plan_fit(actor=analyst, model="sharma", sampler=QUICK)
