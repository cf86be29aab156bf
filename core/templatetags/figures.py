"""`core.figures` as template filters."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django import template

from core import figures

register = template.Library()


def _filter(show: Callable[..., str]) -> Callable[..., str]:
    """A template passes "" for a key that is not there."""

    @wraps(show)
    def shown(value: Any, *args: Any) -> str:
        return show(None if value == "" else value, *args)

    return shown


for _show in (
    figures.significant,
    figures.scientific,
    figures.fixed,
    figures.at_least,
    figures.plain,
    figures.life,
    figures.forecast_life,
    figures.chance,
):
    register.filter(_filter(_show))
