"""The checks on the published second-wave study."""

from collections import Counter
from datetime import date

import pytest

from benchmarks.planted_errors import KINDS, material_of, share_caught
from curation.access import Actor
from curation.actions.loading import load_snapshot
from curation.actions.trackers import save_tracker
from curation.findings.queries import likenesses, visible_findings
from curation.findings.tracker_files import read_tracker
from curation.loaders.catalogue import read_published
from curation.reading.files import files_at

# Only a second round can catch these reliably.
PLAUSIBLE = ["Date off by 1 to 7 days", "Another limit on people"]
SUGGESTIVE = [
    "One-day gap",
    "Cut short to three days or less",
    "Day and month swapped",
    "Entry left out",
    "Date off by 2 to 6 weeks",
    "Timeline wrongly never in force",
    "A fortnight's cases booked again on one day",
]
EVIDENT = [kind for kind in KINDS if kind not in PLAUSIBLE + SUGGESTIVE]


@pytest.fixture(scope="module")
def snapshot(reference_data):
    return read_published("sharma", reference_data / "data").snapshot()


@pytest.fixture(scope="module")
def second_wave(snapshot):
    return material_of(snapshot)


def test_seven_entries_lack_a_start_source_and_no_business_rule_is_broken(second_wave):
    faults = [at.fault for batch in second_wave.all_batches() for at in second_wave.run(batch)]
    tally = Counter(fault.check for fault in faults)
    assert tally["missing_source"] == 7
    assert tally["broken_rule"] == 0
    assert {fault.severity for fault in faults} == {"warning"}


@pytest.mark.parametrize("kind", EVIDENT)
def test_every_planted_error_of_an_evident_kind_is_found(second_wave, kind):
    assert share_caught(second_wave, kind, trials=8, seed=1) == 1


@pytest.mark.slow
@pytest.mark.parametrize("kind", SUGGESTIVE)
def test_most_planted_errors_that_could_be_true_are_found(second_wave, kind):
    assert share_caught(second_wave, kind, trials=40, seed=1) > 0.5


@pytest.mark.slow
def test_englands_regions_are_compared_with_oxcgrts_england(db, snapshot, reference_data):
    actor = Actor.command(load_snapshot(snapshot=snapshot, reason="Test.").study)
    assert len(likenesses(visible_findings(actor))) < visible_findings(actor).count() / 2

    [file] = files_at([reference_data / "data/other/OxCGRT_fullwithnotes_GBR_v1.csv"])
    tracker = save_tracker(actor=actor, name="OxCGRT", content=read_tracker(file, snapshot.window))
    assert tracker.mapping.regions == {"England": "UK_ENG"}
    assert {finding.region.parent.code for finding in tracker.findings.all()} == {"England"}
    # The study counts the autumn half-term as a closure, and OxCGRT does not.
    half_term = tracker.findings.filter(
        timeline__definition__code="secondary_schools", end=date(2020, 11, 1)
    )
    assert half_term.count() == 15
