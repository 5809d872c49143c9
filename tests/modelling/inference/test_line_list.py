from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from modelling.inference.catalogue import MODELS
from modelling.inference.errors import FitError
from modelling.inference.line_list import Candidate, FittedDelay, fit_delay

EXTRACTED = date(2021, 6, 1)


def line_list(delays, outcome="confirmation"):
    onset = pd.Timestamp("2020-09-01") + pd.to_timedelta(np.arange(len(delays)) % 100, "D")
    return pd.DataFrame({"onset": onset, outcome: onset + pd.to_timedelta(np.round(delays), "D")})


def known_delay(mean, sd, outcome="confirmation"):
    best = Candidate(family="gamma", mean=mean, sd=sd, aic=0)
    return FittedDelay(outcome=outcome, candidates=[best], rows_used=100, left_out={})


@pytest.mark.parametrize(
    ("family", "truth"),
    [
        ("gamma", stats.gamma(6, scale=0.7)),
        ("weibull", stats.weibull_min(3, scale=12)),
        ("log_normal", stats.lognorm(0.6, scale=5)),
        ("negative_binomial", stats.nbinom(3, 0.5)),
    ],
)
def test_the_true_family_is_chosen_with_its_mean_and_spread(family, truth):
    delays = truth.ppf((np.arange(5000) + 0.5) / 5000)
    best = fit_delay(line_list(delays), extracted=EXTRACTED).best
    assert best.family == family
    assert (best.mean, best.sd) == pytest.approx((truth.mean(), truth.std()), rel=0.02)


def test_recent_onsets_are_left_out_so_that_censoring_does_not_shorten_the_delay():
    cases = line_list(stats.gamma(2, scale=9).rvs(5000, random_state=0), "death")
    extracted = cases["onset"].max()
    seen = cases[cases["death"] <= extracted]
    assert fit_delay(seen, "death").best.mean == pytest.approx(18, rel=0.04)
    assert fit_delay(seen, "death", last_onset=extracted).best.mean < 17


def test_each_unusable_row_is_counted_once_with_its_reason():
    cases = line_list(np.arange(60) % 9).astype(str).assign(admission="")
    cases.loc[10, "confirmation"] = ""
    cases.loc[[11, 59], "admission"] = "2020-01-01"
    fitted = fit_delay(cases, first_onset=date(2020, 9, 3), last_onset=date(2020, 10, 25))
    assert fitted.left_out == {
        "no date of onset or confirmation": 1,
        "a date before onset": 2,
        "onset too early": 2,
        "onset too recent": 4,
    }
    assert fitted.rows_used == 51


@pytest.mark.parametrize(
    ("cases", "words"),
    [
        (line_list([1, 2], "death"), "no column called confirmation"),
        (line_list([]), "0 rows are usable"),
        (line_list([1, -2, 3]), "2 rows are usable and 20 are needed; 1 had a date before onset"),
        (line_list([4] * 30), "Every delay is 4 days"),
        (line_list([1, 2]).assign(onset=["2020-09-01", "2/9/2020"]), "Row 2: onset is not a date"),
    ],
)
def test_a_line_list_that_cannot_be_fitted_is_refused_with_the_cause(cases, words):
    with pytest.raises(FitError, match=words):
        fit_delay(cases, extracted=EXTRACTED)


def test_banholzers_own_onset_delay_gives_the_papers_prior_centres():
    changes = known_delay(1.88 / 0.26, 1.88**0.5 / 0.26).changes("banholzer")
    assert changes == pytest.approx(
        {"delays.report_log_mean": 2.466497, "delays.report_log_sd": 0.446195}, abs=1e-6
    )


def test_brauners_delay_gets_the_incubation_added():
    changes = known_delay(15, 8, "death").changes("brauner", incubation=(5, 6))
    settings = MODELS["brauner"].Settings().changed(changes)
    assert (settings.delays.death_mean, settings.delays.death_dispersion) == (20, 5)


def test_sharmas_delay_is_taken_as_it_is():
    delays = MODELS["sharma"].Settings().changed(known_delay(4, 3).changes("sharma")).delays
    assert (delays.onset_to_case_mean, delays.onset_to_case_sd) == (4, 3)


def test_a_model_without_that_delay_says_so():
    with pytest.raises(FitError, match="banholzer model has no delay from onset to death"):
        known_delay(15, 8, "death").changes("banholzer")
