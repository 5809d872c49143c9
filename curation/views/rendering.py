"""How forms and long lists appear on every page."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.paginator import Page, Paginator
from django.forms import BaseForm
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.safestring import mark_safe

from curation.errors import Forbidden, NotFound, Refusal

PLAIN_INPUTS = {f"django/forms/widgets/{kind}.html" for kind in ("text", "number", "date")}


class FormRenderer(TemplatesSetting):
    form_template_name = "components/form.html"
    field_template_name = "components/field.html"

    def render(
        self, template_name: str, context: dict[str, Any], request: HttpRequest | None = None
    ) -> str:
        """Plain inputs skip Django's three nested templates, as a form may hold hundreds."""
        if template_name not in PLAIN_INPUTS:
            return super().render(template_name, context, request)
        widget = context["widget"]
        own = [(n, str(widget[n])) for n in ("type", "name", "value") if widget[n] is not None]
        attributes = (
            format_html(" {}" if value is True else ' {}="{}"', name, value)
            for name, value in (*own, *widget["attrs"].items())
            if value is not False
        )
        return mark_safe(f"<input{''.join(attributes)}>")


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
