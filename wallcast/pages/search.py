"""Find any tag, in the plants that the user may see."""

from collections.abc import Collection, Iterator
from typing import Any

from django.db.models import F, Q, QuerySet, Value
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from api.ownership import of_plants
from cmms.models import Order
from core.searching import containing
from core.tables import ROWS_A_PAGE
from plants.access import visible_plants
from plants.models import Circuit, Cml, Segment, Sensor

# The model, the path to where it is, its name, and what else is searched.
# CMLs are the most, so they are read last, and only if the list is not yet full.
_KINDS: dict[str, tuple[Any, ...]] = {
    "Circuit": (Circuit, "unit", "name"),
    "Segment": (Segment, "description", "tag", "description", "external_id"),
    "Order": (Order, "number", "reference", "number"),
    "Sensor": (Sensor, "cml__segment__tag", "name"),
    "CML": (Cml, "segment__tag", "name"),
}


def page(request: HttpRequest) -> HttpResponse:
    sought = request.GET.get("q", "").replace("\0", "").strip()[:100]
    plants, found = dict(visible_plants(request).values_list("pk", "name")), []
    if sought and plants:
        first, *rest = _matches(sought, plants)
        found = [
            {**row, "link": _link(row), "plant": plants[row["of"]]}
            for row in first.union(*rest, all=True)[: ROWS_A_PAGE + 1]
        ]
    exact = [row for row in found if row["text"].casefold() == sought.casefold()]
    if len(exact or found) == 1:
        return redirect((exact or found)[0]["link"])
    context = {"sought": sought, "found": found[:ROWS_A_PAGE], "more": found[ROWS_A_PAGE:]}
    return render(request, "site/search.html", context)


def _matches(sought: str, plants: Collection[int]) -> Iterator[QuerySet]:
    """Exact matches come first, however many others there are."""
    partial = []
    for kind, (model, place, name, *others) in _KINDS.items():
        # Sensors are few, and the CMLs between them and their plant are many.
        own = of_plants(model, plants, by_id=model is Sensor).order_by()
        own = own.values("pk", what=Value(kind), of=F("plant_pk"), at=F(place), text=F(name))
        partial.append(own.filter(containing(sought, (name, *others)) & ~Q(text=sought)))
        yield own.filter(text=sought)
    yield from partial


def _link(row: dict[str, Any]) -> str:
    if row["what"] == "Circuit":
        return reverse("segments", args=[row["of"]], query={"q": row["text"]})
    if row["what"] == "Sensor":
        return reverse("record_edit", args=[row["of"], "sensors", row["pk"]])
    return reverse(row["what"].lower(), args=[row["of"], row["pk"]])
