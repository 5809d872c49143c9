from collections import Counter
from datetime import date
from urllib.parse import urlencode

import pytest
from hypothesis import given
from hypothesis import strategies as st

from curation.actions.counts import save_counts
from curation.actions.sampling import apply_sample
from curation.errors import Refusal, Stale
from curation.managing.sampling import Candidate, Design, Measure, draw, sample
from curation.snapshot import SeriesData
from tests.fixtures.studies import client_of

DEATHS = Measure(source="series", name="deaths", end=date(2020, 8, 31))


def pool(size, name="X"):
    return [Candidate(code=f"{name}{i}", pool=name, cases=5000, measure=i) for i in range(size)]


def drawn(candidates):
    return sorted(candidate.code for candidate in candidates if candidate.drawn)


@given(st.integers(1, 60), st.integers(1, 20), st.integers(1, 20), st.integers())
def test_each_stratum_is_a_run_of_ranks_and_supplies_its_share(total, size, strata, seed):
    design = Design(size=size, strata=min(strata, size), seed=seed, stratify_by=DEATHS)
    outcome = draw(pool(total), design)
    assert draw(reversed(pool(total)), design) == outcome
    assert len(drawn(outcome)) == min(size, total)
    ranks = [candidate.stratum for candidate in sorted(outcome, key=lambda c: c.measure)]
    assert ranks == sorted(ranks)
    places = Counter(candidate.stratum for candidate in outcome if candidate.drawn)
    for stratum, members in Counter(ranks).items():
        assert abs(places[stratum] - members * min(size, total) / total) < 1


def test_over_many_seeds_every_region_has_about_the_same_chance():
    designs = (Design(size=3, strata=2, seed=seed, stratify_by=DEATHS) for seed in range(1000))
    times = Counter(code for design in designs for code in drawn(draw(pool(10), design)))
    assert len(times) == 10
    assert all(250 < count < 350 for count in times.values())


def test_each_country_is_sampled_by_itself():
    outcome = draw(pool(40) + pool(9, "Y"), Design(size=15, seed=1))
    assert Counter(c.pool for c in outcome if c.drawn) == {"X": 15, "Y": 9}


@pytest.fixture
def _counts(manager):
    def series(*values):
        return SeriesData(start=date(2020, 8, 31), values=values)

    counts = {
        "A": {"cases": series(0, 1500, None, 500), "deaths": series(7, 100)},
        "B": {"cases": series(9000, 1999), "deaths": series(3, 100)},
    }
    save_counts(actor=manager, counts=counts)


@pytest.mark.usefixtures("_counts")
def test_cases_count_within_the_window_and_unknown_is_not_zero(manager):
    per_head = DEATHS.model_copy(update={"per_head": True})
    outcome = sample(manager, Design(size=3, seed=1, minimum_cases=2000, stratify_by=per_head))
    assert [(c.code, c.cases, c.measure, c.excluded) for c in outcome] == [
        ("A", 2000, 7, ""),
        ("B", 1999, 3, "Too few cases"),
        ("C", None, None, "Cases unknown"),
    ]


def test_a_draw_with_nothing_eligible_or_from_an_old_preview_is_refused(manager, study):
    with pytest.raises(Refusal, match="No region is eligible: cases unknown"):
        apply_sample(actor=manager, design=Design(size=1, seed=1, minimum_cases=1))
    with pytest.raises(Stale):
        apply_sample(actor=manager, design=Design(size=1, seed=1), previewed="another")
    assert study.regions.filter(tracked=True).count() == 3


@pytest.mark.usefixtures("_counts")
def test_the_previewed_sample_is_the_one_applied_and_history_can_repeat_it(manager, study):
    query = {"size": 1, "strata": 1, "seed": 4, "minimum_cases": 1, "measure": "series:deaths"}
    client, url = client_of(manager), f"/studies/autumn/regions/sample/?{urlencode(query)}"
    preview = client.get(url).context
    tracked = study.regions.filter(tracked=True).values_list("code", flat=True)
    assert tracked.count() == 3
    client.post(url, {"previewed": preview["fingerprint"]})
    recorded = study.changes.first().after
    assert list(tracked) == drawn(preview["page"]) == recorded["regions"]
    assert drawn(sample(manager, Design(**recorded["design"]))) == recorded["regions"]
