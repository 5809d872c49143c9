from datetime import date
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from curation.actions.codebook import change_definition
from curation.actions.counts import save_counts
from curation.actions.regions import save_regions
from curation.actions.releases import create_release, set_release_public
from curation.errors import Forbidden, NotFound, Refusal
from curation.periods import UNKNOWN
from curation.releases.differences import Difference, Edition
from curation.releases.reading import released_region
from curation.snapshot import RegionData, SeriesData
from tests.curation.checks.helpers import BRIEF, break_a_strict_rule, put
from tests.fixtures.studies import join, open_round
from tests.helpers import cited, entry


def sentences(before, after):
    difference = Difference(Edition.of_release(before), after)
    found = difference.general()
    for change in difference.in_regions(difference.changed_regions()):
        found += [f"{change.region.code}: {sentence}" for sentence in change.sentences]
        for timeline in change.timelines:
            found += [
                f"{change.region.code} {timeline.definition.code}: {s}" for s in timeline.sentences
            ]
    return found


def test_an_error_blocks_a_release_until_it_is_corrected_and_a_warning_does_not(manager):
    break_a_strict_rule(manager)
    with pytest.raises(Refusal, match=r"Night curfew in Aland.*17 October"):
        create_release(actor=manager)
    assert not manager.study.releases.exists()
    put(manager)
    put(manager, BRIEF, regions="B")
    assert create_release(actor=manager).number == 1


def test_an_error_in_a_round_that_is_not_released_does_not_block(manager):
    break_a_strict_rule(manager, kind="first")
    assert create_release(actor=manager).snapshot().timeline("A", "curfew") is None


def test_a_refusal_tells_a_blind_manager_nothing_of_the_timeline(manager, timeline):
    break_a_strict_rule(manager)
    blind = join(manager, "blind", "manager")
    open_round(timeline, "first", blind)
    with pytest.raises(Refusal, match="1 error") as refusal:
        create_release(actor=blind)
    assert "October" not in str(refusal.value)


def test_a_timeline_in_conflict_is_released_as_unknown_and_the_command_says_so(conflicted_timeline):
    output, warnings = StringIO(), StringIO()
    call_command("release", "autumn", "--notes", "First.", stdout=output, stderr=warnings)
    release = conflicted_timeline.study.releases.get()
    assert set(release.snapshot().daily_states("A", "curfew")) == {UNKNOWN}
    assert (release.notes, release.public) == ("First.", False)
    assert release.content_hash in output.getvalue()
    assert "unknown (in conflict): 1" in warnings.getvalue()


def test_the_command_refuses_a_study_with_errors(manager):
    break_a_strict_rule(manager)
    with pytest.raises(CommandError, match="the checks found 1 error"):
        call_command("release", "autumn")


def test_the_hash_follows_the_content_alone(manager):
    first, same = create_release(actor=manager), create_release(actor=manager, notes="Again.")
    put(manager)
    assert first.content_hash == same.content_hash != create_release(actor=manager).content_hash


def test_a_regions_part_holds_what_the_snapshot_does(manager):
    put(manager, BRIEF)
    release = create_release(actor=manager)
    assert released_region(release, "A").timelines == release.snapshot().timelines["A"]
    assert (release.outline.entries, release.outline.unknown_timelines) == (1, 41)


def test_only_the_studys_manager_cuts_or_publishes(manager, analyst, stranger):
    release = create_release(actor=manager)
    with pytest.raises(Forbidden):
        create_release(actor=analyst)
    with pytest.raises(Forbidden):
        set_release_public(actor=analyst, release=release, public=True)
    with pytest.raises(NotFound):
        set_release_public(actor=stranger, release=release, public=True)


def test_the_difference_says_in_words_what_changed_before_and_after_cutting(manager):
    def store_cases(*values):
        cases = SeriesData(start=date(2020, 9, 1), values=values)
        save_counts(actor=manager, counts={"C": {"cases": cases}})

    put(manager, entry("2020-10-05", "2020-10-20"), regions="AB")
    store_cases(1, 2)
    first = create_release(actor=manager)
    assert sentences(first, Edition.of_draft(manager)) == []

    put(manager, entry("2020-10-08", "2020-10-20"))
    put(manager, entry("2020-10-05", "2020-10-20", start_evidence=cited("Better.")), regions="B")
    put(manager, regions="C")
    store_cases(1, 3, 4, 5)
    save_regions(actor=manager, regions=[RegionData(code="D", name="Drachma")])
    change_definition(actor=manager, code="curfew", name="Curfew", confirmed=True)
    expected = [
        "curfew: the name changed from “Night curfew” to “Curfew”.",
        "A curfew: Now not in force from 5 October 2020 to 7 October 2020 (was in force).",
        "B curfew: The evidence or notes changed; every day has the same value.",
        "C: Counts of cases: 2 days added, 1 day revised.",
        "C curfew: Now known.",
        "D: The region was added, with 0 of its timelines known.",
    ]
    draft = Edition.of_draft(manager)
    assert sentences(first, draft) == expected
    second = Edition.of_release(create_release(actor=manager))
    assert sentences(first, second) == expected
    assert (draft.outline, draft.checksums) == (second.outline, second.checksums)
