"""List, add, edit and delete any kind of record in a plant's register."""

from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db.models import BooleanField, DateField, FloatField
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from core.errors import Refused
from core.measures import PLAIN, unit_of_label
from core.searching import containing
from core.security import own_address
from core.tables import Measured, Value, day, number, paged
from plants.access import ENGINEER, INSPECTOR, get_plant
from plants.editing import delete_record, locked, save_record
from plants.models import Material, Plant, Reading
from plants.pages.kinds import KINDS, Kind


def listing(request: HttpRequest, plant_id: int, kind: str) -> HttpResponse:
    context = _context(request, plant_id, kind)
    plant, spec = context["plant"], context["spec"]
    records = spec.records(plant)
    if spec.vast_order:
        records = records.order_by(*spec.vast_order)
    if text := request.GET.get("q", "").replace("\0", "").strip():
        records = records.filter(containing(text, spec.searched))
    if spec.segment_path and (tag := request.GET.get("segment", "").replace("\0", "")):
        records = records.filter(**{f"{spec.segment_path}__tag": tag})
        context["only_segment"] = tag
    table = tables.Table(records, extra_columns=_columns(plant, kind, spec), default="")
    context["table"] = paged(request, table, vast=bool(spec.vast_order))
    return render(request, "plants/records.html", context)


def edit(request: HttpRequest, plant_id: int, kind: str, key: int | None = None) -> HttpResponse:
    context = _context(request, plant_id, kind, key)
    plant, spec = context["plant"], context["spec"]
    if request.method == "POST":
        # Under the lock, so that a form sent twice finds what the first one stored.
        with locked(plant):
            form = _form(request, plant, spec, key)
            if form.is_valid():
                save_record(form.instance, plant, request.user.get_username())
                messages.success(request, f"The {spec.noun} {form.instance} was saved.")
                _warn_if_not_assessed(request, form.instance)
                return redirect(context["back"])
    else:
        form = _form(request, plant, spec, key)
    record = None if key is None else spec.records(plant).get(pk=key)
    context |= {"form": form, "record": record, "materials": Material.objects.only("name")}
    return render(request, "plants/record.html", context)


def delete(request: HttpRequest, plant_id: int, kind: str, key: int) -> HttpResponse:
    context = _context(request, plant_id, kind, key)
    plant, spec = context["plant"], context["spec"]
    if not spec.deletable:
        raise Http404
    record = get_object_or_404(spec.records(plant), pk=key)
    if request.method == "POST":
        done = f"The {spec.noun} {record} was deleted."
        try:
            delete_record(record, plant, request.user.get_username())
        except Refused as refusal:
            messages.error(request, str(refusal))
            return redirect("record_edit", plant.pk, kind, key)
        messages.success(request, done)
        return redirect("records", plant.pk, kind)
    return render(request, "core/confirm_delete.html", {**context, "record": record})


def _context(
    request: HttpRequest, plant_id: int, kind: str, key: int | None = None
) -> dict[str, Any]:
    # To change what is on record can lower a risk, so an inspector only adds.
    adds = kind in ("readings", "inspections") and key is None
    plant = get_plant(request, plant_id, INSPECTOR if adds else ENGINEER)
    if kind not in KINDS:
        raise Http404
    back = own_address(request.GET.get("next", "")) or reverse("records", args=[plant.pk, kind])
    return {
        "plant": plant,
        "section": "register",
        "kind": kind,
        "spec": KINDS[kind],
        "kinds": KINDS,
        "back": back,
    }


def _form(request: HttpRequest, plant: Plant, spec: Kind, key: int | None) -> Any:
    data = request.POST if request.method == "POST" else None
    if key is None:
        place = {name: request.GET[name] for name in ("segment", "cml") if name in request.GET}
        return spec.form(data, plant, initial=place)
    record = get_object_or_404(spec.records(plant), pk=key)
    return (spec.amend_form or spec.form)(data, plant, instance=record)


def _warn_if_not_assessed(request: HttpRequest, record: Any) -> None:
    if not isinstance(record, Reading):
        return
    cml = record.cml
    if cml.retired_on or cml.segment.retired_on:
        messages.warning(request, f"{cml} is retired, so this reading is not assessed.")
    elif cml.new_on and record.date < cml.new_on:
        cause = f"{cml} has been in service since {cml.new_on}"
        messages.warning(request, f"{cause}, so this reading is not assessed.")


def _columns(plant: Plant, kind: str, spec: Kind) -> list[tuple[str, tables.Column]]:
    types = {field.name: type(field) for field in spec.model._meta.fields}
    columns: list[tuple[str, tables.Column]] = []
    for path, title in spec.columns.items():
        if not columns:
            link = ("record_edit", [plant.pk, kind, tables.A("pk")])
            column = Value(title, accessor=path, linkify=link, attrs={"td": {"class": "whole"}})
        elif unit_of_label(title):
            column = Measured(title, path, PLAIN)
        elif types.get(path) is FloatField:
            column = number(title, path)
        elif types.get(path) is DateField:
            column = day(title, path)
        elif types.get(path) is BooleanField:
            column = Value(title, lambda true: "Yes" if true else "", accessor=path)
        elif path.endswith("__tag"):
            column = Value(title, accessor=path, attrs={"td": {"class": "whole"}})
        else:
            column = Value(title, accessor=path)
        columns.append((path, column))
    return columns
