"""Read a plant's register as it stood on a date, as one plain record for each segment."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import groupby
from typing import Any

from django.conf import settings
from django.db.models import F

from core.figures import iso
from plants.materials import MaterialTable
from plants.models import Circuit, Inspection, Plant, Segment
from pod.models import Study
from pod.monitoring import monitoring_records
from rbi.engine.assessment.inputs import (
    DAMAGE_NUMBERS,
    DAMAGE_TEXTS,
    SEGMENT_NUMBERS,
    SEGMENT_TEXTS,
)
from rbi.engine.assessment.resources import Resources
from rbi.frozen_cmls import read_cmls
from rbi.reviewed import add_open_doubts, restore_lives

Record = dict[str, Any]


def read_register(plant: Plant, on: date) -> dict[int, Record]:
    """Return records by segment key, by circuit and tag."""
    return {key: record for run in read_runs(plant, on) for key, record in run.items()}


def read_runs(plant: Plant, on: date) -> Iterator[dict[int, Record]]:
    """Yield the register a run of whole circuits at a time, each in a fixed number of queries."""
    materials, arrays = MaterialTable(), monitoring_records(plant, on)
    current = plant.segments.exclude(retired_on__lte=on)
    named = current.values_list("circuit__unit", "circuit__name", "tag", "pk")
    for keys in _runs(sorted((unit or "", name or "", *rest) for unit, name, *rest in named)):
        segments = list(Segment.objects.filter(pk__in=keys).select_related("circuit").order_by())
        described = {segment.pk: _segment(segment, on) for segment in segments}
        places, inspections = read_cmls(plant, keys, on), _inspections(keys, on)
        restore_lives(plant, on, segments, described, places)
        add_open_doubts(plant, on, described, places)
        cmls: dict[int, list[Record]] = defaultdict(list)
        for place in places.values():
            cmls[place.pop("segment")].append(place)
        yield {
            key: {
                "segment": described[key],
                "material": materials.find(described[key]["material"]),
                "cmls": cmls[key],
                "inspections": inspections[key],
                **({"arrays": arrays[key]} if key in arrays else {}),
            }
            for key in keys
        }


def _runs(segments: list[tuple[Any, ...]]) -> Iterator[list[int]]:
    """Cut between circuits, unless one is too large for that."""
    run: list[int] = []
    size = settings.SEGMENTS_A_PART
    for _, circuit in groupby(segments, lambda each: each[:2]):
        run += [each[-1] for each in circuit]
        while len(run) >= size:
            cut = len(run) if len(run) < 2 * size else size
            yield run[:cut]
            run = run[cut:]
    if run:
        yield run


def read_resources(plant: Plant) -> Resources:
    """A technique stands by its latest study of wall loss whose data can earn a grade."""
    studies: dict[int, tuple[bool, Record]] = {}
    for study in Study.objects.filter(technique__plant=plant).defer("file", "findings"):
        capability, curve = study.capability, study.curve or {}
        bears = capability.is_of_wall_loss and (capability.grounded or plant.invented)
        if study.technique_id not in studies or bears > studies[study.technique_id][0]:
            studies[study.technique_id] = (
                bears,
                {
                    **{"key": study.pk, "name": study.name, "origin": study.origin},
                    **{name: getattr(capability, name) for name in ("meaning", "unit", "grounded")},
                    **{name: curve.get(name, []) for name in ("size", "lower")},
                    "doubt": curve.get("doubt", ""),
                },
            )
    priced = ("name", "method", "setup_cost", "cost_per_cml", "cost_per_m", "needs_shutdown")
    techniques = [
        {name: getattr(each, name) for name in priced}
        | {"study": studies.get(each.pk, (0, None))[1]}
        for each in plant.techniques.all()
    ]
    turnarounds = [
        {"name": each.name, "unit": each.unit}
        | {"starts_on": iso(each.starts_on), "ends_on": iso(each.ends_on)}
        for each in plant.turnarounds.all()
    ]
    return Resources(techniques, turnarounds, plant.invented)


def _segment(segment: Segment, on: date) -> Record:
    names = ("tag", "description", "nps", "schedule", *SEGMENT_TEXTS, *SEGMENT_NUMBERS)
    damage = {name: getattr(segment, name) for name in (*DAMAGE_TEXTS, *DAMAGE_NUMBERS)}
    if segment.coated_on:
        # Nothing is known of the coating before one that was applied later.
        damage |= (
            {"coated_on": iso(segment.coated_on)} if segment.coated_on <= on else {"coating": ""}
        )
    return {
        **{name: getattr(segment, name) for name in names},
        **{name: value for name, value in damage.items() if value not in (None, "")},
        **{name: segment.effective(name) for name in Circuit.SHARED},
        "circuit": segment.circuit.name if segment.circuit else "",
        "unit": segment.circuit.unit if segment.circuit else "",
        "in_service": iso(segment.in_service),
        "od_mm": segment.diameter_mm,
        "wall_mm": segment.nominal_mm,
    }


def _inspections(segments: list[int], on: date) -> dict[int, list[Record]]:
    found = Inspection.objects.filter(segment__in=segments, date__lte=on).order_by("date", "id")
    by_segment: dict[int, list[Record]] = defaultdict(list)
    for row in found.values(
        *("segment", "date", "mechanism", "coverage_pct", "grade", "findings"),
        *("grade_reason", "cracks"),
        technique_name=F("technique__name"),
        method=F("technique__method"),
    ):
        record: Record = {**row, "date": iso(row["date"])}
        by_segment[record.pop("segment")].append(record)
    return by_segment
