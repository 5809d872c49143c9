import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from curation.actions.regions import save_regions
from curation.models.findings import Checkup
from curation.snapshot import RegionData
from tests.curation.checks.helpers import BRIEF, findings_of, put
from tests.fixtures.studies import client_of
from tests.helpers import cited, entry

LIST = "/studies/autumn/findings/"
WAIVE = f"{LIST}waive/?check=brief_spell"


def test_only_reviewers_see_the_findings_page(client, collector, stranger):
    assert client.get(LIST).status_code == 302
    assert client_of(collector).get(LIST).status_code == 403
    assert client_of(stranger).get(LIST).status_code == 404


def test_the_page_opens_with_one_row_per_check_the_rarest_first(manager):
    put(manager, BRIEF, regions="AB")
    groups = client_of(manager).get(LIST).context["groups"]
    assert [(g.check.code, g.size) for g in groups] == [("brief_spell", 2), ("unresearched", 40)]


def test_the_same_fault_in_several_regions_is_one_row_with_a_link_to_each(manager, timeline):
    put(manager, BRIEF, regions="AB")
    put(manager, entry("2020-11-13", "2020-11-13"), regions="C")
    response = client_of(manager).get(LIST, {"check": "brief_spell"})
    assert [row.size for row in response.context["rows"]] == [2, 1]
    assert f'href="{timeline.get_absolute_url()}"' in response.text


@pytest.mark.parametrize(
    ("filters", "count"),
    [
        ({"region": "bordur"}, 14),
        ({"region": "X", "npi": "curfew"}, 3),
        ({"round": "first"}, 1),
        ({"severity": "error"}, 0),
        ({"waived": "1", "npi": "curfew"}, 0),
        ({"check": "no such check", "timeline": "9" * 30}, 0),
    ],
)
def test_filters_narrow_the_findings(manager, filters, count):
    put(manager, BRIEF, kind="first")
    groups = client_of(manager).get(LIST, filters).context["groups"]
    assert sum(group.size for group in groups) == count


def test_waiving_a_group_spares_findings_that_came_after_the_page_was_drawn(manager):
    put(manager, BRIEF, regions="AB")
    client = client_of(manager)
    newest = client.get(LIST, {"check": "brief_spell"}).context["newest"]
    put(manager, BRIEF, regions="C")
    response = client.post(
        WAIVE, {"all": "", "newest": newest, "reason": "A holiday."}, follow=True
    )
    assert "Waived 2 warnings." in response.text
    assert [f.region.code for f in findings_of(manager, "brief_spell").open()] == ["C"]
    client.post(f"{WAIVE}&waived=1", {"all": "", "newest": newest})
    assert findings_of(manager, "brief_spell").open().count() == 3


def test_a_refused_waiver_keeps_the_reason_that_was_typed(manager):
    put(manager, BRIEF)
    response = client_of(manager).post(WAIVE, {"reason": "Checked in the gazette."})
    assert response.status_code == 400
    assert "Choose at least one finding." in response.text
    assert 'value="Checked in the gazette."' in response.text


def test_a_timelines_page_gets_its_findings_with_users_text_as_text(manager, collector, timeline):
    put(manager, entry(None, start_evidence=cited(url="<script>alert(1)</script>")))
    card = client_of(collector).get(reverse("timeline_findings", args=["autumn", timeline.pk]))
    assert "&lt;script&gt;alert(1)" in card.text
    assert "<button" not in card.text


def test_the_page_asks_for_new_checks_only_when_they_are_out_of_date(manager):
    client = client_of(manager)
    Checkup.objects.all().delete()
    assert "Running the checks again" in client.get(LIST).text
    client.post(reverse("study_check", args=["autumn"]))
    assert "Running the checks again" not in client.get(LIST).text


@pytest.mark.parametrize("filters", [{}, {"severity": "warning"}])
def test_the_number_of_queries_does_not_grow_with_the_study(manager, filters):
    client, counts = client_of(manager), []
    for codes in ("D", "EFGHIJKL"):
        save_regions(actor=manager, regions=[RegionData(code=c, name=c) for c in codes])
        put(manager, BRIEF, regions=codes)
        with CaptureQueriesContext(connection) as queries:
            client.get(LIST, filters)
        counts.append(len(queries))
    assert counts[0] == counts[1]
