from datetime import date
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from curation.codebook import DefinitionData
from curation.comparison import differences, reconcile, sifted
from curation.content import Choice, Decision, EntryData, Evidence, TimelineData
from curation.periods import NOT_IN_FORCE, State, Window, daily_states, overlapping_pairs, runs
from curation.validation import timeline_problems
from tests.helpers import cited, entry, timeline_data

WINDOW = Window(date(2020, 9, 1), date(2020, 9, 20))
LIMIT = DefinitionData(code="limit", name="Limit", kind="limit")

states = st.sampled_from(
    [NOT_IN_FORCE, NOT_IN_FORCE, State(10), State(10, 2), State(50), State(None)]
)
days = st.lists(states, min_size=len(WINDOW), max_size=len(WINDOW))


@st.composite
def cut_anyhow(draw, day_states):
    """Entries that give these days, split at random and with ends left open at random."""
    cuts = draw(st.sets(st.integers(0, len(WINDOW))))
    pieces = [(state, sum(cut <= day for cut in cuts)) for day, state in enumerate(day_states)]
    entries = [
        EntryData(
            start=None if start == WINDOW.start and draw(st.booleans()) else start,
            end=None if end == WINDOW.end and draw(st.booleans()) else end,
            start_evidence=cited(f"{start} {state}"),
            **state._asdict(),
        )
        for start, end, (state, _) in runs(pieces, WINDOW)
        if state != NOT_IN_FORCE or draw(st.booleans())
    ]
    return draw(st.permutations(entries))


@given(days, st.data())
def test_rounds_with_equal_days_never_conflict_however_they_are_cut(day_states, data):
    first, second = (data.draw(cut_anyhow(day_states)) for _ in range(2))
    assert differences(first, second, WINDOW) == []


@given(days, days, st.data())
def test_conflicts_are_the_longest_runs_of_exactly_the_differing_days(ours, theirs, data):
    found = differences(data.draw(cut_anyhow(ours)), data.draw(cut_anyhow(theirs)), WINDOW)
    covered = [day for conflict in found for day in Window(conflict.start, conflict.end)]
    assert covered == [day for day, a, b in zip(WINDOW, ours, theirs, strict=True) if a != b]
    assert all((b.start - a.end).days > 1 for a, b in pairwise(found))


@given(st.fixed_dictionaries(dict.fromkeys(Choice, days)), st.data())
def test_any_decisions_give_a_valid_timeline_equal_to_the_chosen_side(sides, data):
    entries = {choice: data.draw(cut_anyhow(side)) for choice, side in sides.items()}
    own_answer = entries.pop(Choice.OTHER)
    rounds = {choice: TimelineData(entries=given) for choice, given in entries.items()}
    expected, decisions = list(sides[Choice.FIRST]), []
    for start, end, _ in differences(entries[Choice.FIRST], entries[Choice.SECOND], WINDOW):
        choice = data.draw(st.sampled_from(Choice))
        own = own_answer if choice == Choice.OTHER else ()
        decisions.append(Decision(start=start, end=end, choice=choice, reason="-", entries=own))
        expected[WINDOW.slice(start, end)] = sides[choice][WINDOW.slice(start, end)]

    final = reconcile(rounds, decisions, WINDOW)

    assert daily_states(final.entries, WINDOW) == expected
    assert timeline_problems(final, LIMIT) == []
    kept = {c for evidence in final.all_evidence() for c in evidence.citations}
    assert kept >= {e.start_evidence.citations[0] for given in entries.values() for e in given}


def september(*periods):
    return [entry(f"2020-09-{a:02}", f"2020-09-{b:02}", value) for a, b, value in periods]


@pytest.mark.parametrize(
    ("first", "second", "kind"),
    [
        ([(5, 15, 10)], [(8, 15, 10)], "start_moved"),
        ([(1, 15, 10)], [(8, 15, 10)], "start_moved"),
        ([(5, 15, 10)], [(5, 12, 10)], "end_moved"),
        ([(5, 20, 10)], [(5, 12, 10)], "end_moved"),
        ([(2, 9, 50), (10, 15, 10)], [(2, 11, 50), (12, 15, 10)], "start_moved"),
        ([(5, 15, 10)], [(5, 15, 50)], "other_value"),
        ([(2, 18, 10)], [(2, 8, 10), (9, 12, 50), (13, 18, 10)], "other_value"),
        ([(5, 15, 10)], [], "only_in_one_round"),
        ([(2, 18, 10)], [(2, 8, 10), (13, 18, 10)], "only_in_one_round"),
    ],
)
def test_a_difference_is_named_the_same_from_either_side(first, second, kind):
    for one, other in ((first, second), (second, first)):
        assert [d.kind for d in differences(september(*one), september(*other), WINDOW)] == [kind]


def test_a_start_before_the_window_is_kept_only_if_both_rounds_give_it():
    def final_start(first, second):
        starts = {Choice.FIRST: first, Choice.SECOND: second}
        rounds = {k: TimelineData(entries=[entry(start)]) for k, start in starts.items()}
        return reconcile(rounds, [], WINDOW).entries[0].start

    assert final_start("2020-03-01", "2020-03-01") == date(2020, 3, 1)
    assert final_start("2020-03-01", "2020-04-01") is None


@given(st.lists(st.tuples(st.integers(1, 20), st.integers(1, 20)).map(sorted), max_size=6))
def test_overlapping_pairs_are_those_that_share_a_day(spans):
    sets = [set(range(first, last + 1)) for first, last in spans]
    shared = [
        (i, j) for i in range(len(sets)) for j in range(i + 1, len(sets)) if sets[i] & sets[j]
    ]
    assert overlapping_pairs(september(*((a, b, 1) for a, b in spans))) == shared


def quoting(name, *periods):
    """A round whose quotes say whose they are and what they support, such as "b from 5"."""
    return timeline_data(
        *(
            entry(
                f"2020-09-{a:02}",
                f"2020-09-{b:02}",
                value,
                start_evidence=cited(f"{name} from {a}"),
                end_evidence=cited(f"{name} to {b}"),
            )
            for a, b, value in periods
        )
    )


def taking_the_first(first, second):
    decisions = [
        Decision(start=start, end=end, choice="first", reason="-")
        for start, end, _ in differences(first.entries, second.entries, WINDOW)
    ]
    return reconcile({Choice.FIRST: first, Choice.SECOND: second}, decisions, WINDOW)


@pytest.mark.parametrize(
    ("first", "second", "quotes"),
    [
        ([(5, 15, 10)], [(5, 15, 15)], ["b from 5", "b to 15"]),
        ([(5, 15, 10)], [(8, 15, 10)], ["b from 8"]),
        ([(8, 15, 10)], [(5, 15, 10)], ["b from 5"]),
        ([(5, 15, 10)], [(5, 12, 10)], ["b to 12"]),
        ([(2, 9, 10), (10, 15, 50)], [(2, 9, 15), (10, 15, 50)], ["b from 2", "b to 9"]),
        ([(2, 8, 10), (13, 18, 10)], [(2, 18, 10)], []),
        ([], [(1, 20, 10)], ["b from 1", "b to 20"]),
        ([(5, 15, 10)], [], ["No such order was made."]),
    ],
)
def test_a_decision_overrules_the_evidence_for_what_it_contradicts(first, second, quotes):
    (decision,) = taking_the_first(quoting("a", *first), quoting("b", *second)).decisions
    assert [citation.quote for citation in decision.overruled.citations] == quotes


def test_what_the_round_taken_also_gave_is_not_overruled():
    first, second = (
        timeline_data(entry("2020-09-05", value=n, start_evidence=cited().model_copy(update=more)))
        for n, more in ((10, {"comment": "Gazette"}), (15, {"comment": "Gazette\n\nSays 15"}))
    )
    assert taking_the_first(first, second).decisions[0].overruled == Evidence(comment="Says 15")


def test_a_source_that_is_overruled_for_one_entry_stands_for_another():
    paper = {"start_evidence": cited("The paper")}
    spells = [("2020-09-02", "2020-09-05"), ("2020-09-12", "2020-09-15")]
    final = taking_the_first(
        timeline_data(*(entry(*spell, 10) for spell in spells)),
        timeline_data(entry(*spells[0], 15, **paper), entry(*spells[1], 10, **paper)),
    )
    disputed, agreed = (sifted(e.start_evidence, final.decisions, e) for e in final.entries)
    assert disputed == (cited(), [(final.decisions[0], cited("The paper"))])
    assert agreed == (final.entries[1].start_evidence, [])
