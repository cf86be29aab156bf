"""Read CMLs and their readings as they stood on a date."""

from bisect import bisect
from collections import Counter
from collections.abc import Sequence
from datetime import date
from functools import cache
from typing import Any

from django.db import connection
from django.db.models import BooleanField, CharField, Func, IntegerField, Subquery
from django.db.models.functions import Cast

from plants.engine.corrections import HOT_C, REFERENCE_C, cold_wall_mm
from plants.models import Cml, Plant, Reading, Sensor
from plants.review.walls import compensated_sources, corrects_temperature

Record = dict[str, Any]
# The keys of a reading's technique and sensor.
Source = tuple[int | None, int | None]
_GAUGE_ERRORS = ("bias_mm", "slope", "sd_mm")
_AMENDING = ("corrected_mm", "is_excluded", "temp_c", "is_accepted")
# Rows are sorted as they stand, so the first four set their order.
_COLUMNS = (
    *("cml", "day", "thickness_mm", "id", "technique", "sensor", "point"),
    *_AMENDING,
    "reason",
)
_USED = ("day", "thickness_mm", "technique", "sensor", "point")


def read_cmls(plant: Plant, segments: list[int], on: date) -> dict[int, Record]:
    """Return the CMLs of some segments by key. One that was first read later did not exist."""
    places = Cml.objects.filter(segment__in=segments).exclude(retired_on__lte=on)
    given = ("id", "segment", "name", "location", "od_mm", "nominal_mm", "t_min_mm", "in_service")
    records: dict[int, Record] = {
        each["id"]: {**each, "dates": [], "walls_mm": [], "amended": []}
        for each in places.values(*given)
    }
    cooled, exempt = corrects_temperature(plant), compensated_sources(plant)
    sources: dict[int, list[Source]] = {}
    points: dict[int, Sequence[str]] = {}
    today, start = on.isoformat(), 0
    rows = _readings(places)
    every = {name: [row[at] for row in rows] for at, name in enumerate(_COLUMNS)}
    # Most plants leave most of these empty, and then no CML needs to look at them.
    amended = [every[name] for name in _AMENDING if any(every[name])]
    sourced, named = any(every["technique"]) or any(every["sensor"]), any(every["point"])
    for key, count in Counter(every["cml"]).items():
        own = slice(start, bisect(every["day"], today, start, start + count))
        place, start = records[key], start + count
        if own.start == own.stop:
            del records[key]
            continue
        columns = every
        if amended and any(any(column[own]) for column in amended):
            used = _as_used(place, rows[own], cooled, exempt)
            columns = {name: [row[at] for row in used] for at, name in enumerate(_USED)}
            own = slice(None)
        place["dates"], place["walls_mm"] = columns["day"][own], columns["thickness_mm"][own]
        if sourced:
            sources[key] = list(zip(columns["technique"][own], columns["sensor"][own], strict=True))
        if named:
            points[key] = columns["point"][own]
    _add_gauges(plant, segments, records, sources)
    _add_points(records, points)
    return {place.pop("id"): place for place in records.values()}


class _Among(Func):
    """A value is in a subquery. Given IN, PostgreSQL would read the whole table for each run."""

    template, arg_joiner, output_field = "%(expressions)s", " IN ", BooleanField()

    def as_postgresql(self, compiler: Any, connection: Any, **more: Any) -> Any:
        return self.as_sql(compiler, connection, None, "%(expressions)s)", " = ANY(ARRAY")


def _readings(places: Any) -> list[tuple[Any, ...]]:
    """Django would convert each date and flag, which takes longer than the query."""
    own = _Among("cml", Subquery(places.order_by().values("pk")))
    readings = Reading.objects.filter(own).annotate(
        day=Cast("date", CharField()),
        is_excluded=Cast("excluded", IntegerField()),
        is_accepted=Cast("accepted", IntegerField()),
    )
    with connection.cursor() as cursor:
        cursor.execute(*readings.order_by().values_list(*_COLUMNS).query.sql_with_params())
        return sorted(cursor.fetchall())


def _as_used(place: Record, rows: list[tuple[Any, ...]], cooled: bool, exempt: Any) -> list[Any]:
    """Return the rows that count, with their walls corrected, and note in `place` what was done."""
    used: list[Any] = []
    for _, day, wall_mm, _, technique, sensor, point, *rest in rows:
        corrected_mm, excluded, temp_c, accepted, reason = rest
        if excluded or corrected_mm:
            used_mm = None if excluded else corrected_mm
            place["amended"].append(
                {"date": day, "read_mm": wall_mm, "used_mm": used_mm, "reason": reason}
            )
        if excluded:
            continue
        wall_mm, warm = corrected_mm or wall_mm, temp_c and temp_c > REFERENCE_C
        if warm and technique not in exempt[0] and sensor not in exempt[1]:
            if cooled:
                wall_mm, place["temperature_corrected"] = float(cold_wall_mm(wall_mm, temp_c)), True
            elif temp_c >= HOT_C:
                place["hot_reading"] = True
        if accepted:
            place.setdefault("accepted", []).append(len(used))
        used.append((day, wall_mm, technique, sensor, point))
    return used


def _add_points(places: dict[int, Record], points: dict[int, Sequence[str]]) -> None:
    """Number the points of CMLs that have several, where any was read twice. -1 is no name."""
    for key, names in points.items():
        if 1 < len(set(names)) < len(names):
            numbers = {"": -1}
            places[key]["point_of"] = [
                numbers.setdefault(name.casefold(), len(numbers) - 1) for name in names
            ]


def _add_gauges(
    plant: Plant, segments: list[int], places: dict[int, Record], sources: dict[int, list[Source]]
) -> None:
    """Say what made each reading, at CMLs that have a sensor or a gauge of known error."""
    techniques: dict[int | None, Any] = {each.pk: each for each in plant.techniques.all()}
    sensors = {each.pk: each for each in Sensor.objects.filter(cml__segment__in=segments)}

    @cache
    def gauge(technique_key: int | None, sensor_key: int | None) -> Record:
        sensor = sensors[sensor_key] if sensor_key else None
        technique = techniques.get(technique_key or (sensor.technique_id if sensor else None))
        return {
            "sensor": sensor.name if sensor else None,
            **{name: getattr(technique, f"sizing_{name}", None) for name in _GAUGE_ERRORS},
        }

    for key, made_by in sources.items():
        distinct = {source: at for at, source in enumerate(dict.fromkeys(made_by))}
        gauges = [gauge(*source) for source in distinct]
        if any(value is not None for each in gauges for value in each.values()):
            places[key] |= {"gauges": gauges, "gauge_of": [distinct[each] for each in made_by]}
