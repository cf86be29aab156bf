"""What a plant's installed arrays say on a date, as plain records for an assessment."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import Max, Min, Q, QuerySet

from core.figures import iso
from plants.models import Plant
from pod.engine.lfem.watch import LEAST_SIGNAL, silent
from pod.lfem.suitability import misfit, steel_families
from pod.models import Alarm, ArrayReading, SensorArray

Record = dict[str, Any]


def monitoring_records(plant: Plant, on: date) -> dict[int, list[Record]]:
    """Return each segment's arrays, by its key, from what is dated on or before `on`.

    An array that was removed is left out, unless it still has an open alarm. `doubt` says why
    one earns nothing, apart from its alarms and silent sensors.
    """
    records = defaultdict(list)
    for array, record in states(arrays_of(plant).filter(installed_on__lte=on), on):
        if record["alarm_on"] or not (array.removed_on and array.removed_on <= on):
            records[array.segment_id].append(record)
    return dict(records)


def arrays_of(plant: Plant) -> QuerySet[SensorArray]:
    bulky = [f"calibration__{name}" for name in ("file", "fit", "findings", "maps")]
    return (
        SensorArray.objects.filter(segment__plant=plant)
        .select_related("segment__circuit", "library", "calibration")
        .defer("library__data", *bulky)
    )


def states(arrays: QuerySet[SensorArray], on: date) -> Iterator[tuple[SensorArray, Record]]:
    """Yield each array with its record, in at most four queries."""
    if not (found := list(arrays)):
        return
    keys, families = arrays.values("pk"), steel_families()
    heard: dict[int, dict[str, date]] = defaultdict(dict)
    latest = (
        ArrayReading.objects.filter(array__in=keys, date__lte=on)
        .values_list("array", "sensor")
        .annotate(last=Max("date"), usable=Max("date", filter=Q(signal__gte=LEAST_SIGNAL)))
    )
    last_days: dict[int, date] = {}
    for key, sensor, day, usable in latest:
        last_days[key] = max(day, last_days.get(key, day))
        # A sensor whose latest day gave nothing usable has failed, whatever it read before.
        if usable == day:
            heard[key][sensor] = day
    still_open = Alarm.objects.filter(
        Q(closed_on=None) | Q(closed_on__gt=on), reading__array__in=keys, reading__date__lte=on
    )
    alarms = dict(still_open.values_list("reading__array").annotate(Min("reading__date")))
    for array in found:
        length_m, last = array.segment.length_m, last_days.get(array.pk)
        record = {
            "key": array.pk,
            "name": array.name,
            "sensors": array.rings * array.around,
            "coverage": min(array.watched_mm / 1000 / length_m, 1.0) if length_m else 0.0,
            "grounded": array.calibration is not None and array.calibration.origin == "measured",
            "interval_days": array.interval_days,
            "last_reading_on": iso(last),
            "silent": silent(array.sensors, heard[array.pk], on, array.interval_days),
            "alarm_on": iso(alarms.get(array.pk)),
            "doubt": _doubt(array, on, families),
            "loss_mm": array.loss_mm if array.lower_pod else [],
            "lower_pod": array.lower_pod,
            "flaw": f"{array.flaw_length_mm:g} mm long over {array.flaw_angle_deg:g}°",
            "cautions": array.cautions,
        }
        yield array, record


def _doubt(array: SensorArray, on: date, families: dict[str, str]) -> str:
    segment = array.segment
    if array.removed_on and array.removed_on <= on:
        return f"It was removed on {array.removed_on}."
    if segment.in_service and array.installed_on < segment.in_service <= on:
        return f"{segment} was renewed on {segment.in_service}, after it was installed."
    if not segment.length_m:
        return f"{segment} has no length, so the share that is watched is not known."
    if segment.flaw_length_mm and segment.flaw_length_mm != array.flaw_length_mm:
        return (
            f"It was designed for a flaw {array.flaw_length_mm:g} mm long, but that of {segment} "
            f"is {segment.flaw_length_mm:g} mm."
        )
    return misfit(segment, array.library, families)
