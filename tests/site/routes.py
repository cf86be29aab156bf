"""The routes of all pages."""

import re
import uuid

from django.urls import URLResolver, get_resolver


def routes(patterns=None, prefix="/"):
    """Yield the name and pattern of each route. The API has a walk of its own."""
    for each in get_resolver().url_patterns if patterns is None else patterns:
        path = prefix + str(each.pattern)
        if path.startswith(("/api", "/^api")):
            continue
        nested = isinstance(each, URLResolver)
        yield from routes(each.url_patterns, path) if nested else [(each.name, path)]


def filled(pattern, plant=1, key=1):
    fillers = {"int": str(key), "slug": "segments", "str": "segments", "uuid": str(uuid.uuid4())}
    pattern = pattern.replace("<int:plant_id>", str(plant))
    return re.sub(r"<(\w+):\w+>", lambda found: fillers[found[1]], pattern)
