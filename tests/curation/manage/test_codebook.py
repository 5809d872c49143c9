import pytest

from curation.actions import codebook
from curation.actions.confirming import Unconfirmed
from curation.codebook import Rule, parse_codebook
from curation.errors import Forbidden, Refusal
from tests.fixtures.studies import client_of, open_round, submit, timeline_of
from tests.helpers import entry

URL = "/studies/autumn/codebook"


def test_a_new_npi_gets_a_timeline_in_each_region(manager, study):
    form = {"code": "testing", "name": "Testing", "kind": "level", "levels": "None\r\nSome\r\n"}
    client_of(manager).post(f"{URL}/definitions/new/", form)
    assert study.codebook().definitions[-1].levels == ("None", "Some")
    assert study.timelines.filter(definition__code="testing").count() == 3


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"code": "CURFEW"}, "code of Night curfew"),
        ({"code": "cases"}, "names a column"),
        ({"code": "two words"}, "Use letters, digits and underscores"),
        ({"kind": "level", "levels": "None"}, "at least two levels"),
    ],
)
def test_a_bad_definition_is_explained(manager, study, fields, cause):
    form = {"code": "new", "name": "New", "kind": "on_off"} | fields
    assert cause in client_of(manager).post(f"{URL}/definitions/new/", form).text
    assert study.definitions.count() == 14


def test_changing_guidance_in_use_says_so_and_keeps_the_old_words(
    manager, study, conflicted_timeline
):
    old = conflicted_timeline.definition.guidance
    client, url = client_of(manager), f"{URL}/definitions/curfew/edit/"
    form = {"name": "Night curfew", "kind": "on_off", "guidance": "Advice counts.", "code": "new"}
    asked = client.post(url, form)
    assert "1 timeline entered under the old definition" in asked.text
    assert study.definitions.get(code="curfew").guidance == old
    client.post(url, form | {"confirmed": asked.context["form"].unconfirmed.token})
    assert study.definitions.get(code="curfew").guidance == "Advice counts."
    assert old in client.get(f"/studies/autumn/history/{study.changes.first().pk}/").text


def test_a_new_name_needs_no_confirmation(manager, conflicted_timeline):
    assert codebook.change_definition(actor=manager, code="curfew", name="Curfew").name == "Curfew"


def test_a_level_in_use_cannot_be_dropped_and_its_new_meaning_is_stated(manager, study, collector):
    submit(timeline_of(study, npi="masks"), "first", collector, entry("2020-10-05", value=2))
    with pytest.raises(Refusal, match="a level from 0 to 1, not 2"):
        codebook.change_definition(actor=manager, code="masks", levels=("a", "b"), confirmed=True)
    with pytest.raises(Unconfirmed, match="level 2 will mean “c”"):
        codebook.change_definition(actor=manager, code="masks", levels=("a", "b", "c"))


def test_a_blind_manager_cannot_learn_values_by_narrowing_a_definition(manager, study):
    open_round(timeline_of(study, npi="masks"), "second", manager)
    with pytest.raises(Forbidden):
        codebook.change_definition(actor=manager, code="masks", levels=("a", "b"))


def test_retiring_hides_work_and_rules_and_restoring_brings_them_back(manager, study, collector):
    timeline = timeline_of(study, npi="night_clubs")
    submit(timeline, "first", collector, entry("2020-10-05"))
    client, url, before = client_of(manager), f"{URL}/definitions/night_clubs", study.codebook()
    asked = client.post(f"{url}/retire/")
    assert "1 entered timeline" in asked.text
    assert "4 rules" in asked.text
    client.post(f"{url}/retire/", {"confirmed": asked.context["form"].unconfirmed.token})
    assert (study.timelines.active().count(), len(study.codebook().rules)) == (39, 3)
    client.post(f"{url}/restore/")
    assert study.codebook() == before
    assert timeline.rounds.get().entries.count() == 1


def test_npis_move_and_stop_at_the_ends(manager, study):
    for _ in range(2):
        client_of(manager).post(f"{URL}/definitions/public_indoor/move/", {"up": ""})
    assert list(study.codebook().by_code)[:2] == ["public_indoor", "public_outdoor"]


def test_rules_are_added_and_removed(manager, study):
    client, rule = client_of(manager), {"when": "curfew", "then": "retail", "severity": "error"}
    client.post(f"{URL}/rules/new/", rule)
    assert "already has this rule" in client.post(f"{URL}/rules/new/", rule).text
    assert "two different" in client.post(f"{URL}/rules/new/", rule | {"then": "curfew"}).text
    study.refresh_from_db()
    assert study.codebook().rules[-1] == Rule(**rule)
    client.post(f"{URL}/rules/delete/", rule)
    study.refresh_from_db()
    assert Rule(**rule) not in study.codebook().rules


def test_a_downloaded_codebook_can_start_another_study(collector, study):
    assert parse_codebook(client_of(collector).get(f"{URL}.json").text) == study.codebook()


def test_a_codebook_nested_beyond_reason_is_refused():
    with pytest.raises(Refusal, match="not valid TOML"):
        parse_codebook("definitions = " + "[" * 5000)
