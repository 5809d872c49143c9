import re

from django import template

register = template.Library()
# A region's name, which is in quotation marks, may hold parentheses of its own.
FLAGS = re.compile(r' \(--(region ".*"|[a-z][^()]*)\)')


@register.filter
def without_flags(message: str) -> str:
    """A reader's message, less the command-line flags that a page has fields for."""
    return FLAGS.sub("", message)
