from datetime import date, timedelta

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from curation.errors import NotFound, Refusal
from modelling.actions.delays import add_delay, delete_delay
from modelling.models.fits import Delay, Fit
from tests.fixtures.studies import client_of

EXTRACTED = date(2021, 6, 1)


def line_list(header="Patient;Date of onset;Confirmed;Death", written="%d/%m/%Y"):
    """Simulated patients, with a Gamma delay of mean 6 days and standard deviation 3."""
    lines = [header]
    for number, days in enumerate(np.random.default_rng(0).gamma(4, 1.5, 600).round()):
        onset = date(2020, 9, 1) + timedelta(number % 60)
        lines.append(f"Mx Secret {number};{onset:{written}};{onset + timedelta(days):{written}};no")
    return "\n".join([*lines, "Mx Secret;;NA;no\n"]).encode()


def test_an_upload_leaves_only_the_fitted_distribution(analyst, settings):
    upload = SimpleUploadedFile("patients.csv", line_list())
    values = {"name": "Ours", "outcome": "confirmation", "extracted": EXTRACTED}
    page = client_of(analyst).post(
        reverse("delay_list", args=["autumn"]), values | {"line_list": upload}, follow=True
    )
    fitted = Delay.objects.get().fitted
    assert (fitted.best.mean, fitted.best.sd) == pytest.approx((6, 3), abs=0.3)
    assert (fitted.rows_used, sum(fitted.left_out.values())) == (600, 1)
    assert f"{fitted.best.mean:.2f}" in page.text
    assert "Secret" not in str([*Delay.objects.values(), *analyst.study.changes.values()])
    assert not settings.MEDIA_ROOT.exists()


def test_using_a_delay_fills_the_form_and_starts_nothing(analyst, fit_release):
    delay = add_delay(actor=analyst, name="Ours", line_list=line_list(), outcome="confirmation")
    typed = {"delay": delay.pk, "name": "Mine"}
    form = client_of(analyst).post(reverse("fit_create", args=["autumn"]), typed).context["form"]
    shown = float(form["delays.onset_to_case_mean"].value())
    assert shown == pytest.approx(delay.fitted.best.mean, abs=1e-4)
    assert form["name"].value() == "Mine"
    assert not Fit.objects.exists()


def test_unusual_headings_can_be_named(analyst):
    asked = {"name": "Ours", "line_list": line_list("id;ill;lab;x"), "outcome": "confirmation"}
    with pytest.raises(Refusal, match="no column headed “onset”"):
        add_delay(actor=analyst, **asked)
    assert add_delay(actor=analyst, columns={"onset": "ill", "confirmation": "lab"}, **asked).pk


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"onset,confirmation\n2020-09-01,soon\n", "row 2, column B"),
        (b"onset,admission\n2020-09-01,2020-09-02\n", "no column headed “confirmation”"),
        (b"onset,confirmation\n2020-09-01,2020-09-02\n", "20 are needed"),
        (b"onset,confirmation\n1/2/19,2/3/19\n", "day first or month first"),
        (b"<!doctype html><html></html>", "web page"),
    ],
)
def test_a_bad_line_list_is_refused_with_the_cause(analyst, content, reason):
    with pytest.raises(Refusal, match=reason):
        add_delay(actor=analyst, name="Ours", line_list=content, outcome="confirmation")
    assert not Delay.objects.exists()


def test_a_delay_is_deleted_only_from_its_own_study(analyst, stranger):
    delay = add_delay(actor=analyst, name="Ours", line_list=line_list(), outcome="confirmation")
    with pytest.raises(NotFound):
        delete_delay(actor=stranger, pk=delay.pk)
    delete_delay(actor=analyst, pk=delay.pk)
    assert not Delay.objects.exists()
