"""Edit a plant's targets, costs and matrix."""

from dataclasses import asdict
from itertools import pairwise, product
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from core.forms import Form
from core.measures import label
from plants.access import get_plant
from rbi.choices import SECTIONS, SETTINGS, Setting
from rbi.criteria import save_settings, settings_of
from rbi.engine import matrix
from rbi.engine.settings import Settings
from rbi.wording import LEVEL_LABELS

BOUNDS = {
    "pof_bounds": "Probability (/yr)",
    "area_bounds_m2": "Area (m²)",
    "cost_bounds": "Cost ($)",
}
_LAYOUTS = {"": "The grid below", "unbalanced": "Leaning on consequence", "balanced": "Balanced"}


def _field(setting: Setting) -> forms.Field:
    common: dict[str, Any] = {"label": setting.label, "help_text": setting.about}
    if setting.choices:
        return forms.ChoiceField(choices=setting.choices, **common)
    if setting.limits is None:
        return forms.BooleanField(required=False, **common)
    low, high = setting.limits
    if setting.whole:
        return forms.IntegerField(min_value=int(low), max_value=int(high), **common)
    return forms.FloatField(min_value=low, max_value=high, required=not setting.optional, **common)


def _as_typed(value: Any) -> Any:
    """A whole number is shown with no ".0", which reads as one more zero."""
    if isinstance(value, list):
        return [_as_typed(each) for each in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


class CriteriaForm(Form, forms.Form):
    sections = {title: list(settings) for title, settings in SECTIONS.items()}
    layout = forms.ChoiceField(
        label="Colour the matrix as",
        choices=_LAYOUTS,
        required=False,
        help_text="The two layouts are examples. The plant's owner decides.",
    )

    def __init__(self, data: Any, settings: Settings) -> None:
        initial = {name: _as_typed(value) for name, value in asdict(settings).items()}
        super().__init__(data, initial=initial)
        self.fields |= {name: _field(setting) for name, setting in SETTINGS.items()}
        for name, at in product(BOUNDS, range(4)):
            self.fields[f"{name}_{at}"] = forms.FloatField(
                label=BOUNDS[name],
                initial=initial[name][at],
                min_value=1e-12,
                max_value=1e15,
                widget=forms.NumberInput({"aria-label": f"{label(BOUNDS[name])}, bound {at + 1}"}),
            )
        for row, column in product(range(5), range(5)):
            cell = f"{row + 1}{matrix.COF_CATEGORIES[column]}"
            self.fields[f"cell_{cell}"] = forms.ChoiceField(
                initial=settings.grid[row][column],
                choices={level: LEVEL_LABELS[level] for level in matrix.LEVELS},
                widget=forms.Select({"aria-label": f"Cell {cell}"}),
            )

    def grid(self) -> list[tuple[int, list[forms.BoundField]]]:
        return [
            (pof, [self[f"cell_{pof}{cof}"] for cof in matrix.COF_CATEGORIES])
            for pof in range(5, 0, -1)
        ]

    def bounds(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [
            (label(title), [self[f"{name}_{at}"] for at in range(4)])
            for name, title in BOUNDS.items()
        ]

    def clean(self) -> None:
        if self.errors:
            return
        given = self.cleaned_data
        bounds: dict[str, Any] = {
            name: [given[f"{name}_{at}"] for at in range(4)] for name in BOUNDS
        }
        for name, values in bounds.items():
            if any(low >= high for low, high in pairwise(values)):
                cause = "each bound must be above the one before"
                self.add_error(None, f"{label(BOUNDS[name])}: {cause}.")
        grid = [[given[cell.name] for cell in cells] for _, cells in reversed(self.grid())]
        grid = matrix.layout(given["layout"]) if given["layout"] else grid
        if not matrix.is_ordered(grid):
            self.add_error(None, "In the matrix, risk must not fall upwards or to the right.")
        self.settings = Settings(**{name: given[name] for name in SETTINGS}, **bounds, grid=grid)


def edit(request: HttpRequest, plant_id: int) -> HttpResponse:
    plant = get_plant(request, plant_id)
    form = CriteriaForm(request.POST or None, settings_of(plant))
    if form.is_valid():
        save_settings(plant, form.settings, request.user.get_username())
        messages.success(request, "The criteria were saved. They apply from the next assessment.")
        return redirect(plant)
    context = {"plant": plant, "section": "criteria", "form": form}
    return render(request, "rbi/criteria.html", context)
