from datetime import date

import pytest

from curation.actions.counts import save_counts
from curation.actions.releases import create_release
from curation.actions.rounds import import_rounds
from curation.snapshot import SeriesData
from tests.helpers import cited, entry, timeline_data


@pytest.fixture
def release(manager):
    """A has two curfews; B never had anything; nobody has looked at C."""
    timelines = manager.study.timelines.exclude(region__code="C")
    contents = dict.fromkeys(timelines, timeline_data())
    contents[timelines.get(region__code="A", definition__code="curfew")] = timeline_data(
        entry("2020-09-10", "2020-09-20", start_evidence=cited("Stay in <after> ten.")),
        entry("2020-11-01", start_evidence=cited("The curfew returns.")),
    )
    import_rounds(actor=manager, kind="final", contents=contents)
    cases = {"cases": SeriesData(start=date(2020, 9, 1), values=[50] * 91)}
    save_counts(actor=manager, counts=dict.fromkeys("ABC", cases))
    return create_release(actor=manager)
