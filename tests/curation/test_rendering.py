import pytest
from django import forms
from django.forms.renderers import DjangoTemplates

from curation.views.rendering import FormRenderer


@pytest.mark.parametrize("widget", [forms.TextInput, forms.NumberInput, forms.DateInput])
@pytest.mark.parametrize("value", [None, 0, 1234.5, '"><script>'])
def test_a_plain_input_is_drawn_as_django_draws_it(widget, value):
    attrs = {"required": True, "disabled": False, "min": 0, "title": "<&>"}
    ours, theirs = (
        widget(attrs).render("size", value, renderer=renderer)
        for renderer in (FormRenderer(), DjangoTemplates())
    )
    assert ours == theirs
