from datetime import date

import pytest

from curation.actions.confirming import Unconfirmed
from curation.actions.review import amend_final, resolve_conflicts
from curation.actions.study_settings import change_settings
from curation.content import Decision
from curation.errors import Refusal
from curation.models import Study
from tests.fixtures.studies import client_of, open_round, submit
from tests.helpers import entry, timeline_data

NEW_YEAR = date(2020, 12, 31)


def effects(manager, **settings):
    with pytest.raises(Unconfirmed) as refusal:
        change_settings(actor=manager, **settings)
    return str(refusal.value)


def status(timeline):
    timeline.refresh_from_db()
    return timeline.status


def final_periods(timeline):
    return [(str(e.start), str(e.end)) for e in timeline.rounds.get(kind="final").data.entries]


def test_a_change_that_reaches_no_work_is_saved_at_once_and_recorded(manager, study):
    change_settings(actor=manager, end=NEW_YEAR, credit="The team", reason="Funded")
    change = study.changes.first()
    assert (study.end, change.reason) == (NEW_YEAR, "Funded")
    assert change.before == {"end": "2020-11-30", "credit": ""}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"end": date(2020, 1, 1)}, "ends before it starts"),
        ({"end": date(2040, 1, 1)}, "days long at most"),
        ({"second_round_share": 2}, "second_round_share"),
        ({"slug": "other"}, "no setting “slug”"),
    ],
)
def test_impossible_settings_are_refused(manager, study, changes, cause):
    before = study.data
    with pytest.raises(Refusal, match=cause):
        change_settings(actor=manager, **changes)
    assert study.data == Study.objects.get().data == before


def test_a_shorter_window_settles_conflicts_only_once_confirmed(manager, conflicted_timeline):
    start = date(2020, 10, 10)
    assert "1 timeline in conflict will agree" in effects(manager, start=start)
    assert (status(conflicted_timeline), Study.objects.get().start.month) == ("in_conflict", 9)
    change_settings(actor=manager, start=start, confirmed=True)
    assert status(conflicted_timeline) == "final"
    change_settings(actor=manager, start=date(2020, 9, 1), confirmed=True)
    assert status(conflicted_timeline) == "in_conflict"


def test_a_confirmation_covers_only_the_effects_that_were_shown(manager, conflicted_timeline):
    with pytest.raises(Unconfirmed) as shown:
        change_settings(actor=manager, end=NEW_YEAR)
    assert effects(manager, end=date(2021, 6, 1), confirmed=shown.value.token)
    assert change_settings(actor=manager, end=NEW_YEAR, confirmed=shown.value.token).end == NEW_YEAR


def test_a_longer_window_keeps_decisions_and_adds_what_the_rounds_agree_on(
    manager, timeline, collector, second_collector
):
    december = entry("2020-12-10", "2020-12-20")
    submit(timeline, "first", collector, entry("2020-10-05", "2020-10-20"), december)
    submit(timeline, "second", second_collector, entry("2020-10-08", "2020-10-20"), december)
    decision = Decision(start="2020-10-05", end="2020-10-07", choice="second", reason="Gazette")
    resolve_conflicts(
        actor=manager, timeline=timeline, version=timeline.version, decisions=[decision]
    )
    assert "31 new days that nobody was asked to research" in effects(manager, end=NEW_YEAR)
    change_settings(actor=manager, end=NEW_YEAR, confirmed=True)
    assert final_periods(timeline) == [("2020-10-08", "2020-10-20"), ("2020-12-10", "2020-12-20")]
    assert timeline.rounds.get(kind="final").data.decisions == (decision,)


def test_a_longer_window_keeps_an_amendment(manager, timeline, collector, second_collector):
    submit(timeline, "first", collector)
    submit(timeline, "second", second_collector)
    data = timeline_data(entry("2020-10-01", "2020-10-09"))
    amend_final(actor=manager, timeline=timeline, version=timeline.version, data=data, reason="Law")
    change_settings(actor=manager, end=NEW_YEAR, confirmed=True)
    assert final_periods(timeline) == [("2020-10-01", "2020-10-09")]


def test_a_longer_window_can_go_back_to_the_collectors(manager, conflicted_timeline, collector):
    change_settings(actor=manager, end=NEW_YEAR, reopen_rounds=True, confirmed=True)
    assert status(conflicted_timeline) == "unentered"
    assert collector.open_rounds().get().entries.count() == 1


def test_the_share_decides_whether_a_first_round_is_final(
    manager, timeline, collector, second_collector
):
    submit(timeline, "first", collector, entry("2020-10-05"))
    assert "1 timeline will become final" in effects(manager, second_round_share=0)
    change_settings(actor=manager, second_round_share=0, confirmed=True)
    assert status(timeline) == "final"
    assert "due a second round" in effects(manager, second_round_share=1)
    change_settings(actor=manager, second_round_share=1, confirmed=True)
    submit(timeline, "second", second_collector, entry("2020-10-06"))
    assert status(timeline) == "in_conflict"


def test_the_page_asks_before_changing_what_open_rounds_see(manager, timeline, collector):
    open_round(timeline, "second", collector)
    client, url = client_of(manager), "/studies/autumn/settings/"
    form = client.get(url).context["form"].initial | {"entry_mode": "semi_blind"}
    asked = client.post(url, form)
    assert "1 open second round will show" in asked.text
    assert Study.objects.get().entry_mode == "blind"
    client.post(url, form | {"confirmed": asked.context["form"].unconfirmed.token})
    assert Study.objects.values_list("entry_mode", "second_round_share").get() == ("semi_blind", 1)
