"""Filters that every template has."""

from datetime import date

from django import template
from django.template.loader_tags import BLOCK_CONTEXT_KEY

from curation import comparison, wording
from curation.codebook import DefinitionData
from curation.periods import Dated

register = template.Library()
register.simple_tag(comparison.sifted)


@register.filter
def in_words(day: date | None) -> str:
    return wording.in_words(day) if day else ""


@register.filter
def described_by(entry: Dated, definition: DefinitionData) -> str:
    return definition.describe(entry.state)


@register.filter
def is_web_address(text: str) -> bool:
    """Only these become links, whatever a file or a person has put in a source's address."""
    return text.lower().startswith(("http://", "https://"))


@register.simple_tag(takes_context=True)
def heading_from_title(context: template.Context) -> str:
    """The page's `title` block again, since a template may name a block only once."""
    return context.render_context[BLOCK_CONTEXT_KEY].get_block("title").render(context)
