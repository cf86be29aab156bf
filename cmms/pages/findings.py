"""The form for an order's findings."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.text import capfirst

from cmms.models import Order
from cmms.orders import Measured, complete, unread_zeros
from core.errors import Refused
from core.forms import Form
from plants.models import Inspection
from rbi.engine.grades import DAMAGE_OF
from rbi.models import SegmentResult

# How many CMLs can be named for a segment that has none.
_NEW_CMLS = 4


class FindingsForm(Form, forms.Form):
    """The models hold the limits, so `complete` does the checking."""

    date = forms.DateField(label="Done on")
    findings = forms.CharField(required=False, max_length=10_000, widget=forms.Textarea)

    def __init__(self, data: Any, order: Order) -> None:
        super().__init__(data)
        self.order = order
        # The field of each thickness, with its CML's name, or none if that is to be typed.
        self.walls: dict[str, str] = {}
        if order.action != "inspect":
            self.fields["findings"].label = "What was done"
            return
        self.fields["technique"] = forms.ModelChoiceField(
            order.plant.techniques.all(), required=False, empty_label=f"{order.technique} (planned)"
        )
        self.fields["coverage_pct"] = forms.FloatField(
            label="Coverage (%)",
            required=False,
            help_text=f"The plan asks for {order.coverage}. With none given, it earns no grade.",
        )
        if DAMAGE_OF.get(order.mechanism) == "cracking":
            self.fields["cracks"] = Inspection._meta.get_field("cracks").formfield(help_text="")  # type: ignore[assignment]
        if (order.takes_readings or order.is_outside) and order.segment:
            cmls = order.segment.cmls.filter(retired_on=None)
            for cml in sorted(cmls, key=lambda cml: cml.name not in order.cmls):
                asked = "Asked for. " * (cml.name in order.cmls)
                self._add_wall(f"wall_{cml.pk}", f"CML {cml.name}", cml.name, asked + cml.location)
            for row, name in enumerate(unread_zeros(order.segment)):
                self._add_wall(f"zero_{row}", f"CML {name}", name, "It was reported as 0.")
            for row in range(1, _NEW_CMLS + 1) if not order.segment.cmls.exists() else ():
                self.fields[f"new_{row}_name"] = forms.CharField(label="Name", required=False)
                self._add_wall(f"new_{row}", "Thinnest wall", "", "")

    def _add_wall(self, name: str, label: str, cml: str, help_text: str) -> None:
        self.walls[name] = cml
        self.fields[name] = forms.FloatField(
            label=f"{label} (mm)", required=False, help_text=help_text
        )

    def groups(self) -> Iterator[tuple[str, list[forms.BoundField]]]:
        names = ("date", "technique", "coverage_pct", "cracks", "findings")
        yield "Findings", [self[name] for name in names if name in self.fields]
        if known := [self[name] for name, cml in self.walls.items() if cml]:
            yield "Thinnest wall at each CML", known
        for row, name in enumerate((name for name, cml in self.walls.items() if not cml), 1):
            yield f"New CML {row}", [self[f"{name}_name"], self[name]]

    def save(self, by: str) -> bool:
        """Complete the order, or put each cause of refusal at its field."""
        given = self.cleaned_data
        filled = [name for name in self.walls if given[name] is not None]
        readings = [Measured(self.walls[n] or given[f"{n}_name"], given[n]) for n in filled]
        names = given.keys() & {"date", "technique", "coverage_pct", "cracks", "findings"}
        try:
            complete(self.order, readings=readings, by=by, **{name: given[name] for name in names})
        except Refused as refusal:
            for problem in refusal.problems:
                name = problem.column if problem.column in self.fields else None
                name = name or (filled[problem.row - 1] if problem.row else None)
                self.add_error(name, f"{capfirst(problem.cause).rstrip('.')}.")
        return not self.errors

    def cautions(self) -> Iterator[str]:
        """Say which of the saved walls are too thin or doubtful, while they can be read again."""
        order, given = self.order, self.cleaned_data
        planned = (
            SegmentResult.objects.only("cmls", "t_min_mm")
            .filter(assessment=order.assessment_key, segment=order.planned_segment_key)
            .first()
        )
        least_mm = {each["cml"]: each["t_min_mm"] for each in (planned.cmls if planned else ())}
        for name, cml in self.walls.items():
            cml = cml or given[f"{name}_name"]
            t_min_mm = least_mm.get(cml) or (planned and planned.t_min_mm)
            if given[name] and t_min_mm and given[name] <= t_min_mm:
                yield f"CML {cml} is at or under its minimum wall. Tell an engineer now."
        doubts = order.plant.doubts.filter(segment=order.segment_id or 0, date=given["date"])
        for doubt in doubts.select_related("cml__segment", "segment"):
            yield f"{doubt} waits for review. Check the reading."
