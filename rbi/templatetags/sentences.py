"""Set the plan's sentences in a narrow column."""

import re

from django import template
from django.utils.html import conditional_escape
from django.utils.safestring import SafeString

from rbi.engine.assessment.glossary import MECHANISMS

register = template.Library()
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


@register.filter
def mechanism_name(code: str) -> str:
    return MECHANISMS.get(code, code.replace("_", " "))


@register.filter
def whole_dates(sentence: str) -> SafeString:
    """A browser would break a line at a date's hyphens."""
    return SafeString(_DATE.sub(r'<span class="whole">\g<0></span>', conditional_escape(sentence)))
