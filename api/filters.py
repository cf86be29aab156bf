"""The parameters that narrow a list. An id is only compared, so a filter reveals nothing."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers as api

from api.shapes import Key
from core.searching import containing


@dataclass(frozen=True)
class Filter:
    field: Any
    narrow: Callable[[QuerySet, Any], QuerySet]


def by(lookup: str, kind: Any = Key, about: str | None = None, **options: Any) -> Filter:
    field = kind(required=False, help_text=about, **options)
    return Filter(field, lambda records, value: records.filter(**{lookup: value}))


def by_text(lookup: str, about: str | None = None) -> Filter:
    return by(lookup, api.CharField, about, max_length=300)


def by_flag(lookup: str, about: str | None = None) -> Filter:
    return by(lookup, api.BooleanField, about)


def by_choice(lookup: str, choices: Iterable[Any]) -> Filter:
    return by(lookup, api.ChoiceField, choices=list(choices))


def by_dates(name: str, lookup: str = "") -> dict[str, Filter]:
    return {
        f"{name}_from": by(f"{lookup or name}__gte", api.DateField, "On or after."),
        f"{name}_to": by(f"{lookup or name}__lte", api.DateField, "On or before."),
    }


def by_segment(path: str = "segment") -> dict[str, Filter]:
    return {
        "segment": by(path),
        "segment_tag": by_text(f"{path}__tag"),
        "segment_external_id": by_text(f"{path}__external_id", "The CMMS's name for the segment."),
    }


def search(*paths: str) -> Filter:
    def narrow(records: QuerySet, text: str) -> QuerySet:
        return records.filter(containing(text, paths))

    about = f"Part of: {', '.join(path.replace('__', ' ') for path in paths)}."
    return Filter(api.CharField(required=False, max_length=300, help_text=about), narrow)
