from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from curation.actions.regions import save_regions
from curation.actions.review import amend_final
from curation.content import EntryData
from curation.periods import State, Window, daily_states, overlapping_pairs, periods_from
from curation.snapshot import RegionData
from curation.workbench.copies import laid_over, outdated_copies, parents_entries
from tests.fixtures.studies import client_of, open_round, submit, timeline_of
from tests.fixtures.workbench import page_text, periods, send, typed, url
from tests.helpers import entry, timeline_data

FORTNIGHT = Window(date(2020, 9, 1), date(2020, 9, 14))


@pytest.fixture
def national(manager):
    save_regions(actor=manager, regions=[RegionData(code="X", name="Xanadu", tracked=True)])
    return timeline_of(manager.study, "X")


@pytest.fixture
def rounds(study, collector):
    """The collector's open curfew rounds of A, B and C, with an entry typed in A."""
    opened = [open_round(timeline_of(study, code), "first", collector) for code in "ABC"]
    retype(collector, opened[0], typed())
    return opened


def retype(actor, round_, *entries):
    round_.refresh_from_db()
    return send(actor, "round_save", round_, entries=entries)


def preview(actor, source, *targets, **more):
    form = {"rounds": [round_.pk for round_ in targets], **more}
    response = client_of(actor).post(url("entry_apply", source, 0), form)
    return response, form | {"previewed": response.context["previewed"], "apply": ""}


def apply(actor, source, form):
    return client_of(actor).post(url("entry_apply", source, 0), form, follow=True)


def test_a_region_starts_from_ones_own_round_of_the_parent_never_anothers(
    national, timeline, collector, manager
):
    submit(national, "first", collector, entry("2020-10-05"))
    source, (copy,) = parents_entries(collector, timeline)
    assert (source.kind, copy.start, copy.origin.region) == ("first", date(2020, 10, 5), "X")
    assert parents_entries(manager, timeline) is None


def test_the_parents_final_timeline_is_not_offered_to_someone_blind_to_it(
    national, timeline, collector, second_collector, manager
):
    national.needs_second_round = False
    national.save()
    submit(national, "first", collector)
    _, (never,) = parents_entries(second_collector, timeline)
    assert (never.start, never.end, never.value, never.origin.round) == (None, None, 0, "final")
    open_round(national, "second", second_collector)
    assert parents_entries(second_collector, timeline) is None


def test_a_copy_is_flagged_when_the_parent_gains_an_entry(
    national, timeline, collector, second_collector, reviewer
):
    original = entry("2020-10-05", "2020-10-20")
    submit(national, "first", collector, original)
    submit(national, "second", second_collector, original)
    for kind, author in (("first", collector), ("second", second_collector)):
        submit(timeline, kind, author, *parents_entries(author, timeline)[1])
    assert "changed since" not in page_text(reviewer, "timeline_detail", timeline)

    longer = timeline_data(original, entry("2020-11-10"))
    amend_final(
        actor=reviewer, timeline=national, version=national.version, data=longer, reason="New"
    )
    assert "changed since" in page_text(reviewer, "timeline_detail", timeline)
    assert "copied from Xanadu" in page_text(reviewer, "conflict_list")
    assert "copied from Xanadu" in page_text(collector, "my_work")


def test_a_preview_writes_nothing_and_applying_it_copies_the_evidence(collector, rounds):
    response, form = preview(collector, *rounds)
    assert "Borduria: 5 October 2020 to 20 October 2020" in response.text
    assert periods(rounds[1].timeline, "first") == []
    assert "Applied the entry to 2 regions" in apply(collector, rounds[0], form).text
    (copy,) = rounds[2].data.entries
    assert (copy.origin.region, copy.start_evidence.citations[0].quote) == ("A", "By order.")


def test_applying_leaves_other_typing_alone_unless_told_to_replace_it(collector, rounds):
    retype(collector, rounds[1], typed("1 Oct", still_in_force=True, value="unknown"))
    retype(collector, rounds[2], typed("1 No"))
    response, _ = preview(collector, *rounds)
    assert [outcome.obstacle for outcome in response.context["outcomes"]] == [
        "has another entry on some of these days",
        "has unfinished typing",
    ]
    apply(collector, rounds[0], preview(collector, *rounds, replace="on")[1])
    assert periods(rounds[1].timeline, "first") == [
        ("2020-10-01", "2020-10-04", None),
        ("2020-10-05", "2020-10-20", 1),
        ("2020-10-21", None, None),
    ]
    assert "1 No" in page_text(collector, "round_edit", rounds[2])


@pytest.mark.parametrize("changed", [0, 2])
def test_nothing_is_applied_if_the_entry_or_a_region_changed_after_the_preview(
    collector, rounds, changed
):
    _, form = preview(collector, *rounds)
    retype(collector, rounds[changed], typed("1 Nov", "9 Nov"))
    assert "Nothing was applied" in apply(collector, rounds[0], form).text
    assert periods(rounds[1].timeline, "first") == []


def test_an_entry_goes_only_into_ones_own_rounds(collector, second_collector, rounds):
    theirs = open_round(rounds[1].timeline, "second", second_collector)
    response = client_of(collector).post(url("entry_apply", rounds[0], 0), {"rounds": theirs.pk})
    assert "rounds" in response.context["form"].errors


def test_an_applied_entry_is_flagged_when_it_changes_and_not_when_others_do(collector, rounds):
    apply(collector, rounds[0], preview(collector, *rounds[:2])[1])
    retype(collector, rounds[0], typed(), typed("1 Nov", "9 Nov"))
    assert outdated_copies(collector, collector.open_rounds()) == []
    retype(collector, rounds[0], typed("6 Oct"))
    assert outdated_copies(collector, collector.open_rounds()) == [(rounds[1], rounds[0])]
    assert "Copied from Aland, which has changed" in page_text(collector, "round_edit", rounds[1])


def test_a_copy_does_not_say_that_it_is_one_to_someone_blind_to_its_origin(
    national, timeline, collector, manager
):
    submit(national, "first", collector, entry("2020-10-05"))
    submit(timeline, "first", collector, *parents_entries(collector, timeline)[1])
    assert "copied from" in page_text(manager, "timeline_detail", timeline)
    open_round(national, "second", manager)
    assert "copied from" not in page_text(manager, "timeline_detail", timeline)


@given(
    values=st.lists(st.integers(0, 2), min_size=14, max_size=14),
    days=st.lists(st.sampled_from(list(FORTNIGHT)), min_size=2, max_size=2).map(sorted),
    open_ends=st.tuples(st.booleans(), st.booleans()),
)
def test_an_entry_laid_over_others_takes_its_own_days_and_no_more(values, days, open_ends):
    below = [
        EntryData(start=start, end=end, value=state.value)
        for start, end, state in periods_from(map(State, values), FORTNIGHT)
    ]
    start, end = (None if is_open else day for day, is_open in zip(days, open_ends, strict=True))
    top = EntryData(start=start, end=end, value=9)
    result = laid_over(below, top)
    assert not overlapping_pairs(result)
    assert daily_states(result, FORTNIGHT) == daily_states([*below, top], FORTNIGHT)
