import re

from django import template

register = template.Library()


@register.filter
def without_flags(message: str) -> str:
    """A reader's message, less the command-line flags that a page has fields for."""
    return re.sub(r" \(--[a-z][^()]*\)", "", message)
