"""Find text within columns, whatever its case."""

import re
from collections.abc import Iterable

from django.db import connection
from django.db.models import Q


def containing(text: str, paths: Iterable[str]) -> Q:
    """SQLite's LIKE knows the case of ASCII letters only. Its patterns know all, but are slow."""
    lookup = "icontains"
    if connection.vendor == "sqlite" and not text.isascii():
        lookup, text = "iregex", re.escape(text)
    return Q(*((f"{path}__{lookup}", text) for path in paths), _connector=Q.OR)
