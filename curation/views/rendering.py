"""How forms and long lists appear on every page."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.paginator import Page, Paginator
from django.forms import BaseForm
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest

from curation.errors import Forbidden, NotFound, Refusal


class FormRenderer(TemplatesSetting):
    form_template_name = "components/form.html"
    field_template_name = "components/field.html"


@contextmanager
def refusals_shown_in(form: BaseForm) -> Iterator[None]:
    """Turn an action's refusal into errors on the form, beside the fields it names."""
    try:
        yield
    except (Forbidden, NotFound):
        raise
    except Refusal as refusal:
        form.add_error(None, refusal.message)
        for problem in refusal.problems:
            if problem.where in form.fields:
                form.add_error(problem.where, problem.message)
            else:
                form.add_error(None, str(problem))


def page_of(request: HttpRequest, items: Any, size: int = 50) -> "Page[Any]":
    """The page that the request asks for; `components/pagination.html` links to the others."""
    return Paginator(items, size).get_page(request.GET.get("page"))
