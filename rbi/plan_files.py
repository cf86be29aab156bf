"""A plan as files: a table, a calendar, and a work pack that loads back."""

from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from typing import Any
from uuid import NAMESPACE_OID, uuid5

from django.db.models import QuerySet
from icalendar import Calendar, Event

from core import __version__, measures
from core.errors import Refused
from core.exports import WRITERS, write_workbook
from core.reader.table import NOTE
from rbi.documents import ITEM_FIELDS, labelled
from rbi.models import Assessment, PlanItem, SegmentResult
from rbi.wording import INVENTED

# Each form, and its file's extension.
FORMS = {"xlsx": "xlsx", "csv": "csv", "ics": "ics", "pack": "xlsx"}


def write_plan(assessment: Assessment, items: QuerySet[PlanItem], form: str) -> bytes:
    if form == "pack":
        return _work_pack(assessment, items)
    listed = list(with_segments(items))
    if form == "ics":
        return _calendar(assessment, listed)
    rows = [
        [
            *(item.result.tag, item.result.circuit, item.result.unit, item.result.risk_level),
            *(
                ", ".join(item.cmls) if name == "cmls" else getattr(item, name)
                for name in ITEM_FIELDS
            ),
        ]
        for item in listed
    ]
    headers = ["segment", "circuit", "unit", "risk_level", *ITEM_FIELDS]
    return WRITERS[form](*labelled(assessment, headers, rows))


def with_segments(items: QuerySet[PlanItem]) -> QuerySet[PlanItem]:
    return items.select_related("result").defer(*(f"result__{n}" for n in SegmentResult.BULKY))


def _calendar(assessment: Assessment, items: Sequence[PlanItem]) -> bytes:
    """An event is known by its place in its segment's plan, so a newer calendar moves it."""
    calendar = Calendar()
    calendar.add("prodid", f"-//Wallcast//{__version__}//EN")
    calendar.add("version", "2.0")
    seen: Counter[tuple[Any, ...]] = Counter()
    places = {}
    for key, *job in assessment.items.values_list("pk", "result__tag", "action", "mechanism"):
        seen[*job] += 1
        places[key] = repr((assessment.plant_name, *job, seen[*job]))
    for item in (each for each in items if each.status != "unfunded"):
        lines = [INVENTED * assessment.invented, item.why]
        if item.action == "inspect":
            lines.append(f"Grade {item.grade} for {item.mechanism_label}: {item.coverage}.")
            lines.append(f"CMLs: {', '.join(item.cmls)}" * bool(item.cmls))
        event = Event()
        for name, value in {
            "uid": str(uuid5(NAMESPACE_OID, places[item.pk])),
            "sequence": assessment.pk,
            "dtstamp": assessment.created_at,
            "dtstart": item.date,
            "dtend": item.date + timedelta(1),
            "summary": f"{item.result.tag}: {item.work}",
            "location": ", ".join(filter(None, (assessment.plant_name, item.result.unit))),
            "description": "\n".join(filter(None, lines)),
        }.items():
            event.add(name, value)
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _noted(wall_mm: float | None, t_min_mm: float) -> list[float | None]:
    """Return walls in mm that are round in the unit that they will be shown in."""
    if inches := measures.converting("mm"):
        return [each and inches.to_si(inches.rounded(each)) for each in (wall_mm, t_min_mm)]
    return [wall_mm, round(t_min_mm, 2)]


def _work_pack(assessment: Assessment, items: QuerySet[PlanItem]) -> bytes:
    """It holds the first of these inspections for each segment and mechanism."""
    first: dict[tuple[int, str], PlanItem] = {}
    funded = items.filter(action="inspect").exclude(status="unfunded")
    for item in funded.select_related("result__inputs").defer("result__working").order_by("date"):
        first.setdefault((item.result_id, item.mechanism), item)
    if not first:
        raise Refused("There is no inspection to put in a work pack.")
    readings, inspections = [], []
    for item in sorted(first.values(), key=lambda item: (item.date, item.result.tag)):
        result = item.result
        work = [item.date, f"{item.coverage}, for grade {item.grade}", item.why]
        inspections.append([result.tag, item.mechanism, item.technique, *[None] * 4, *work])
        places = zip(result.cmls, result.inputs.record["cmls"] or [{}], strict=True)
        for found, given in places if item.mechanism == "thinning" or item.cmls else ():
            if found["cml"] is None or found["cml"] in item.cmls:
                walls = _noted(found["thickness_mm"], found["t_min_mm"])
                known = [given.get("location"), *walls]
                readings.append([result.tag, found["cml"], None, None, item.technique, *known])
        for name in result.inputs.record["segment"].get("zeros_at", ()):
            if name in item.cmls:
                readings.append([result.tag, name, None, None, item.technique, None, 0, None])
    sheets = {
        "Readings": (
            ["segment", "cml", "date", "thickness_mm", "technique"]
            + [NOTE + name for name in ("where", "last wall (mm)", "minimum (mm)")],
            readings,
        ),
        "Inspections": (
            ["segment", "mechanism", "technique", "date", "coverage_pct", "cracks", "findings"]
            + [NOTE + name for name in ("planned for", "to cover", "why")],
            inspections,
        ),
    }
    return write_workbook(
        {
            name: labelled(assessment, *sheet, f"{NOTE}data")
            for name, sheet in sheets.items()
            if sheet[1]
        }
    )
