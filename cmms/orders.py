"""What people do with an order, and which orders need them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date as Date
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Exists, Model, OuterRef, Q, QuerySet
from django.utils import timezone

from cmms.ending import cancel, finish
from cmms.evidence import Done, Evidence
from cmms.models import Connection, Message, Order
from cmms.raising import raise_orders
from core.errors import Problem, Refused
from core.fields import has_happened
from plants.editing import locked, save_record
from plants.models import Cml, Inspection, Plant, Reading, Segment, Technique
from plants.review.screening import open_zeros
from rbi.engine.grades import DAMAGE_OF


@dataclass(frozen=True)
class Measured:
    """One reading. `cml` is a name within the order's segment."""

    cml: str
    thickness_mm: float
    point: str = ""
    temp_c: float | None = None


def complete(
    order: Order,
    *,
    date: Date,
    by: str,
    coverage_pct: float | None = None,
    readings: Sequence[Measured] = (),
    cracks: str = "",
    findings: str = "",
    technique: Technique | None = None,
) -> Order:
    """Record an order's findings as an inspection and readings, or refuse and store nothing.

    What is on record already is not stored again. `technique` is the order's unless given. Work
    that is no inspection takes only a date and `findings`, and changes nothing in the register.
    A problem's `column` names the argument, and its `row` counts the readings from 1.
    """
    with locked(order.plant):
        order.refresh_from_db()
        if order.state == Order.State.CANCELLED or not (segment := order.segment):
            raise Refused(f"{order} was cancelled. Record its findings in the register.")
        _check_date(order, date)
        if order.action != "inspect":
            if readings or cracks or coverage_pct is not None:
                raise Refused("This work is no inspection. Record measurements in the register.")
            if not findings.strip():
                raise _refusal("findings", "say what was done")
            if order.is_due:
                finish(order, Done(date), findings, by)
            elif (order.completed_on, order.outcome) != (date, findings):
                raise Refused(f"{order} was completed on {order.completed_on}, with other words.")
            return order
        if technique and technique.plant_id != order.plant_id:
            raise _refusal("technique", "this is another plant's")
        technique = technique or _planned_technique(order, by)
        given = {"coverage_pct": coverage_pct, "cracks": cracks, "findings": findings}
        inspection = _store_inspection(order, segment, date, technique, given, by)
        # A look from outside measures no wall: some other gauge did.
        gauge = None if technique.method in ("visual", "strip") else technique
        _store_readings(segment, date, gauge, readings, by)
        _check_enough(order, inspection)
        if order.is_due:
            done = Done(date, inspection.pk)
            finish(order, done, _evidence(order).outcome(order, done), by)
        elif not order.inspection_id:
            order.inspection = inspection
            order.save()
    return order


def order_again(order: Order, by: str) -> None:
    """Raise a new order for work that the CMMS cancelled, or closed without doing it."""
    with locked(order.plant):
        order.refresh_from_db()
        if order.state not in (Order.State.DROPPED, Order.State.AWAITING):
            raise Refused(f"{order} is {order.state_label.lower()}, so it is not ordered again.")
        cancel(order, "It ended in the CMMS with no findings, and was ordered again.", by)
        raise_orders(order.plant)


def lacking(order: Order) -> str:
    """Say which readings a completed order still lacks, if any."""
    if not (order.completed_on and order.segment_id):
        return ""
    return _evidence(order).lacking(order, order.completed_on)


def unread_zeros(segment: Segment) -> list[str]:
    """Return the names at which a 0 waits for review, and which are no CML yet."""
    zeros = open_zeros(Segment.objects.filter(pk=segment.pk)).values_list("cml_name", flat=True)
    known = {name.casefold() for name in segment.cmls.values_list("name", flat=True)}
    return sorted({name for name in zeros if name.casefold() not in known})


def failing(plant: Plant) -> QuerySet[Order]:
    """Return the orders that the other systems lack, have dropped, or may hold otherwise."""
    blocked = ~Q(error="") | ~Q(connection__error="") | Q(connection__enabled=False)
    stuck = Message.objects.filter(blocked, order=OuterRef("pk"), state__in=Message.UNSENT)
    silent = plant.connections.exclude(kind=Connection.Kind.WEBHOOK).exclude(error="")
    return plant.orders.filter(
        Exists(stuck)
        | Q(state=Order.State.DROPPED)
        | ~Q(caution="")
        | Q(Exists(silent), state__in=Order.ACTIVE)
    )


def failing_count(plant: Plant) -> int:
    """Return how many orders are `failing`, in one query."""
    return failing(plant).count()


def _evidence(order: Order) -> Evidence:
    return Evidence(Segment.objects.filter(pk=order.segment_id or 0))


def _refusal(name: str, cause: str, row: int | None = None) -> Refused:
    return Refused([Problem(cause, row, name)])


def _check_date(order: Order, day: Date) -> None:
    try:
        has_happened(day)
    except ValidationError as error:
        raise _refusal("date", " ".join(error.messages)) from None
    if day < (first := min(order.counts_from, timezone.localdate(order.created_at))):
        cause = f"work before {first} is not this order's. Record it in the register, and reassess"
        raise _refusal("date", cause)
    if order.inspection and order.inspection.date != day:
        raise _refusal("date", f"{order} was completed on {order.inspection.date}")


def _check_enough(order: Order, inspection: Inspection) -> None:
    """A date alone would say that the pipe was seen, and show nothing of it."""
    taken = Reading.objects.filter(
        cml__segment=inspection.segment, date__gte=inspection.date, sensor=None, excluded=False
    )
    if order.takes_readings and not taken.exists():
        raise _refusal("readings", "give at least one reading")
    if inspection.coverage_pct == 0 or not (inspection.coverage_pct or order.takes_readings):
        raise _refusal("coverage_pct", "say how much was covered, which must be more than 0")
    if DAMAGE_OF.get(order.mechanism) == "cracking" and not inspection.cracks:
        raise _refusal("cracks", "say whether cracks were found")


def _planned_technique(order: Order, by: str) -> Technique:
    """A plan may name an example technique that the plant has not entered."""
    technique = order.plant.techniques.filter(name__iexact=order.technique).first()
    if technique is None:
        technique = Technique(plant=order.plant, name=order.technique, method=order.method)
        _store(technique, order.plant, by)
    return technique


def _store_inspection(
    order: Order, segment: Segment, day: Date, technique: Technique, given: dict[str, Any], by: str
) -> Inspection:
    """Each inspection earns credit, so one that is on record is filled in and not repeated."""
    mechanisms = [order.mechanism, *([""] if order.takes_readings else [])]
    same = segment.inspections.filter(
        Q(technique=technique) | Q(technique=None), date=day, mechanism__in=mechanisms
    )
    inspection = order.inspection or same.first() or Inspection(segment=segment, date=day)
    inspection.mechanism = order.mechanism
    for name, value in (given | {"technique": technique}).items():
        if (stored := getattr(inspection, name)) in (None, ""):
            setattr(inspection, name, value)
        elif value not in (None, "", stored):
            cause = f'the inspection of {day} is on record with "{stored}". Edit it in the register'
            raise _refusal(name, cause)
    _store(inspection, order.plant, by)
    return inspection


def _store_readings(
    segment: Segment, day: Date, technique: Technique | None, readings: Sequence[Measured], by: str
) -> None:
    """A new name may be a slip, so it makes a CML only if there is none, or a 0 was given there."""
    cmls = {cml.name.casefold(): cml for cml in segment.cmls.all()}
    first_survey = not cmls
    for row, each in enumerate(readings, 1):
        name = each.cml.strip()
        if name.casefold() not in cmls:
            if not (first_survey or name.casefold() in map(str.casefold, unread_zeros(segment))):
                raise _refusal("cml", f'{segment} has no CML "{name}"', row)
            cmls[name.casefold()] = Cml(segment=segment, name=name)
            _store(cmls[name.casefold()], segment.plant, by, row)
        cml = cmls[name.casefold()]
        same = {"date": day, "thickness_mm": each.thickness_mm}
        if not cml.readings.filter(point__iexact=each.point, **same).exists():
            more = {"point": each.point, "temp_c": each.temp_c, "technique": technique}
            _store(Reading(cml=cml, **same, **more), segment.plant, by, row)


def _store(record: Model, plant: Plant, by: str, row: int | None = None) -> None:
    try:
        record.full_clean([field.name for field in record._meta.fields if not field.editable])
    except ValidationError as error:
        raise Refused(
            [
                Problem(causes[0], row, None if name == NON_FIELD_ERRORS else name)
                for name, causes in error.message_dict.items()
            ]
        ) from None
    save_record(record, plant, by)
