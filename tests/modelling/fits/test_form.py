import pytest
from django.urls import reverse

from modelling.actions.fits import start_fit
from modelling.fits.forms import FitForm
from modelling.inference.catalogue import MODELS
from modelling.models.fits import Fit
from tests.fixtures.fits import release_for_fits
from tests.fixtures.studies import client_of

CREATE = reverse("fit_create", args=["autumn"])


def as_shown(form, **changes):
    """What a browser sends for this form."""
    values = {field.name: field.value() for field in form} | {"release": 1} | changes
    return {
        name: value for name, value in values.items() if value is not None and value is not False
    }


@pytest.mark.parametrize("info", MODELS.values(), ids=MODELS)
def test_an_untouched_form_gives_exactly_the_models_defaults(analyst, fit_release, info):
    page = client_of(analyst).get(CREATE, {"model": info.name})
    blank = page.context["form"]
    assert all(blank[path].label and blank[path].help_text for path in blank.settings)
    assert not any(group.changed for group in blank.groups())

    form = FitForm(analyst, info, as_shown(blank))
    assert form.is_valid()
    assert form.chosen() == (info.Settings(), info.sampler)


def test_the_form_queues_a_fit_and_can_run_it_again_with_changes(analyst, fit_release):
    client = client_of(analyst)
    blank = client.get(CREATE).context["form"]
    response = client.post(CREATE, as_shown(blank, **{"name": "Mine", "r0.mean": "1.23456789"}))
    first = Fit.objects.get()
    assert response.url == first.get_absolute_url()
    assert (first.name, first.settings["r0"]["mean"]) == ("Mine", 1.23456789)

    again = f"{CREATE}?again={first.pk}"
    client.post(again, as_shown(client.get(again).context["form"], **{"sampler.seed": 5}))
    second = Fit.objects.latest("pk")
    assert (second.settings, second.recipe) == (first.settings, first.recipe)
    assert second.sampler == first.sampler | {"seed": 5}


def test_each_fault_is_shown_at_its_field_and_the_typing_is_kept(analyst, fit_release):
    client = client_of(analyst)
    typed = {"name": "Mine", "walk.period": 1, "r0.sd": 99, "sampler.chains": 0}
    form = client.post(CREATE, as_shown(client.get(CREATE).context["form"], **typed)).context[
        "form"
    ]
    assert form.errors.keys() == {"__all__", "walk.period", "r0.sd", "sampler.chains"}
    assert form["name"].value() == "Mine"
    assert not Fit.objects.exists()


def test_the_check_reports_what_the_data_lack_before_anything_is_sent(manager):
    release_for_fits(manager, unknown=[("B", "curfew")])
    client, check = client_of(manager), reverse("fit_check", args=["autumn"])
    blank = client.get(CREATE).context["form"]
    assert "unknown in B" in client.get(check, as_shown(blank)).text

    ready = client.get(check, as_shown(blank, leave_out_unknown="on")).text
    assert "Ready to fit" in ready
    assert "never on" in ready


def test_running_again_shows_and_obeys_the_choice_to_leave_regions_out(manager):
    release_for_fits(manager, unknown=[("B", "curfew")])
    fit = start_fit(actor=manager, model="sharma", leave_out_unknown=True)
    client, again = client_of(manager), f"{CREATE}?again={fit.pk}"
    form = client.get(again).context["form"]
    assert form["leave_out_unknown"].value() is True
    assert "unknown in B" in client.post(again, as_shown(form, leave_out_unknown=False)).text


def test_the_plot_of_priors_follows_the_form(analyst, fit_release):
    client = client_of(analyst)
    values = as_shown(client.get(CREATE).context["form"], **{"delays.generation_mean": 9})
    query = client.get(reverse("prior_preview", args=["autumn"]), values).context["query"]
    figure = reverse("prior_figure", args=["autumn", "sharma", "svg"])
    assert "(mean 9.0)" in client.get(f"{figure}?{query}").text


def test_without_a_release_the_form_says_what_to_do(analyst):
    assert "A fit needs a release" in client_of(analyst).get(CREATE).text
