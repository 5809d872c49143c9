import pytest

from curation.actions.codebook import set_retired
from curation.actions.regions import change_region, remove_region, save_regions
from curation.errors import Refusal
from curation.snapshot import RegionData
from tests.fixtures.studies import client_of

URL = "/studies/autumn/regions"
FORM = {"code": "NA", "name": "Namibia", "parent": "X", "population": 7, "tracked": "on"}


def test_a_region_is_added_with_its_timelines(manager, study):
    client_of(manager).post(f"{URL}/new/", FORM | {"aliases": "Namibie\r\n NAM "})
    region = study.regions.get(code="NA")
    assert region.data == RegionData(
        code="NA", name="Namibia", parent="X", population=7, aliases=("Namibie", "NAM")
    )
    assert region.timelines.count() == 14


@pytest.mark.parametrize(
    ("fields", "cause"),
    [({"code": "A"}, "already has the code A"), ({"aliases": "aland"}, "stands for Aland")],
)
def test_a_code_or_alias_that_is_taken_is_refused(manager, study, fields, cause):
    before = [region.data for region in study.regions.all()]
    assert cause in client_of(manager).post(f"{URL}/new/", FORM | fields).text
    assert [region.data for region in study.regions.all()] == before


def test_editing_keeps_the_code_and_covariates_and_refuses_a_circle(manager, study):
    data = RegionData(code="D", name="D", covariates={"age": 40})
    url = f"{URL}/{save_regions(actor=manager, regions=[data])[0].pk}/edit/"
    assert "circle" in client_of(manager).post(url, FORM | {"parent": "D"}).text
    client_of(manager).post(url, FORM)
    assert study.regions.values_list("name", "covariates").get(code="D") == ("Namibia", {"age": 40})


def test_a_region_with_work_is_dropped_only_after_a_warning(manager, conflicted_timeline):
    page = client_of(manager).post(f"{URL}/{conflicted_timeline.region_id}/edit/", {"name": "A"})
    assert "1 entered timeline will be left out" in page.text


def test_the_warning_leaves_out_work_on_a_retired_npi(manager, conflicted_timeline):
    region, npi = conflicted_timeline.region, conflicted_timeline.definition.code
    set_retired(actor=manager, code=npi, retired=True, confirmed=True)
    change_region(actor=manager, data=region.data.model_copy(update={"tracked": False}))
    region.refresh_from_db()
    assert not region.tracked


def test_only_a_region_without_work_can_be_deleted(manager, study, conflicted_timeline):
    for code, cause in (("A", "has rounds or counts"), ("X", "Other regions lie in")):
        with pytest.raises(Refusal, match=cause):
            remove_region(actor=manager, region=study.regions.get(code=code))
    client_of(manager).post(f"{URL}/{study.regions.get(code='B').pk}/delete/")
    assert sorted(study.regions.values_list("code", flat=True)) == ["A", "C", "X"]


def test_the_list_is_filtered_by_name_and_by_whether_collected(collector):
    def listed(**query):
        return [r.code for r in client_of(collector).get(f"{URL}/", query).context["page"]]

    assert listed(q="bord") == ["B"]
    assert listed(collected="no") == ["X"]
    assert listed(country="nonsense") == ["A", "B", "C", "X"]
