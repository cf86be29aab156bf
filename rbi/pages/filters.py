"""Narrow the results of an assessment."""

from datetime import date
from typing import Any

import django_filters as filters
from django import forms
from django.db.models import Q, QuerySet

from core.forms import Form
from core.searching import containing
from rbi.engine.assessment.glossary import MECHANISMS
from rbi.engine.matrix import COF_CATEGORIES, LEVELS
from rbi.models import Assessment, SegmentResult
from rbi.summary import SOON, concerns
from rbi.wording import LEVEL_LABELS

CONCERNS = {
    "too_thin": "Under minimum wall",
    "overdue": "Overdue",
    "due_soon": "Due within a year",
    "above_target": "Above target",
    "in_alarm": "Sensor alarm",
    "not_assessed": "Not assessed",
    "with_flags": "Flagged",
    "suspected": "A mechanism has no inputs",
}
ITEM_CONCERNS = {
    **{name: CONCERNS[name] for name in ("overdue", "due_soon")},
    "shutdown": "Needs a shutdown",
    "measures": "Inspection is not enough",
    "budget": "Put off or not funded",
}


class _Form(Form, forms.Form):
    pass


def _choice(field: str, label: str, choices: dict[Any, Any], **options: Any) -> Any:
    return filters.ChoiceFilter(
        field, label=label, choices=list(choices.items()), empty_label="Any", **options
    )


def _units(assessment: Assessment) -> list[tuple[str, str]]:
    return [(unit, unit) for unit in assessment.summary["units"]]


class ResultFilter(filters.FilterSet):
    q = filters.CharFilter(label="Search", method="search")
    level = _choice("risk_level", "Risk", {level: LEVEL_LABELS[level] for level in LEVELS[::-1]})
    pof = _choice("pof_category", "Probability", {number: number for number in range(1, 6)})
    cof = _choice("cof_category", "Consequence", {letter: letter for letter in COF_CATEGORIES})
    unit = filters.ChoiceFilter(label="Unit", empty_label="Any")
    show = _choice("show", "Status", CONCERNS, method="concern")
    due_by = filters.DateFilter("due_on", "lte", label="Due by")

    unplanned_pof = filters.NumberFilter(
        "unplanned_pof_category", label="without the plan", widget=forms.HiddenInput
    )
    planned_pof = filters.NumberFilter(
        "planned_pof_category", label="with the plan", widget=forms.HiddenInput
    )

    class Meta:
        form = _Form

    def __init__(self, data: Any, assessment: Assessment, today: date) -> None:
        super().__init__(data, assessment.results.defer(*SegmentResult.BULKY))
        self.today = today
        self.filters["unit"].extra["choices"] = _units(assessment)

    def search(self, results: QuerySet, name: str, text: str) -> QuerySet:
        return results.filter(containing(text, ("tag", "circuit", "unit", "fluid")))

    def concern(self, results: QuerySet, name: str, concern: str) -> QuerySet:
        return results.filter(concerns(self.today)[concern])


class ItemFilter(filters.FilterSet):
    q = filters.CharFilter(label="Search", method="search")
    unit = filters.ChoiceFilter("result__unit", label="Unit", empty_label="Any")
    mechanism = _choice(
        "mechanism",
        "Mechanism",
        {key: name[0].upper() + name[1:] for key, name in MECHANISMS.items()},
    )
    show = _choice("show", "Status", ITEM_CONCERNS, method="concern")
    due_by = filters.DateFilter("date", "lte", label="Planned up to")

    class Meta:
        form = _Form

    def __init__(self, data: Any, assessment: Assessment, today: date) -> None:
        super().__init__(data, assessment.items.all())
        self.today = today
        self.filters["unit"].extra["choices"] = _units(assessment)

    def search(self, items: QuerySet, name: str, text: str) -> QuerySet:
        fields = ("result__tag", "result__circuit", "technique", "turnaround")
        return items.filter(containing(text, fields))

    def concern(self, items: QuerySet, name: str, concern: str) -> QuerySet:
        deferred = Q(action="inspect", result__deferred_to__gte=self.today) | Q(because="deferred")
        where = {
            "overdue": Q(due_on__lt=self.today) & ~deferred,
            "due_soon": Q(due_on__range=(self.today, self.today + SOON)),
            "shutdown": ~Q(turnaround="") | Q(status="no_turnaround"),
            "measures": ~Q(action="inspect"),
            "budget": Q(status__in=["deferred", "unfunded"]),
        }
        return items.filter(where[concern])
