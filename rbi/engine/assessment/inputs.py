"""Unpack segments' frozen inputs into tables. docs/architecture.md gives their format."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array, Mask

Record = Mapping[str, Any]

SEGMENT_TEXTS = (
    *("material", "fluid", "phase", "toxic", "detection", "isolation", "mitigation"),
    *("confidence", "thinning", "piping_class"),
)
SEGMENT_NUMBERS = (
    *("od_mm", "wall_mm", "length_m", "yield_mpa", "tensile_mpa", "allowable_mpa"),
    *("joint_efficiency", "design_pressure_kpag", "design_temp_c", "t_min_mm", "pressure_kpag"),
    *("temp_c", "toxic_mass_fraction", "component_mass_kg", "inventory_mass_kg", "rate_mm_yr"),
    "flaw_length_mm",
)
# The inputs of the other mechanisms. A record holds only those that were given.
DAMAGE_TEXTS = (
    *("injection_point", "dead_leg", "monitoring", "corrodent", "climate", "insulation"),
    *("insulation_condition", "complexity", "coating", "water_trap", "soil_or_water_interface"),
    *("amine", "cyanide", "pwht", "heat_traced", "steamed_out", "product_form", "hic_monitoring"),
    *("cracking", "susceptibility", "fatigue_failures", "shaking", "vibration_source"),
    *("fatigue_action", "supports", "branch_joint", "small_branch", "other_mechanism"),
)
DAMAGE_NUMBERS = (
    *("cladding_mm", "cladding_rate_mm_yr", "corrosion_allowance_mm", "external_rate_mm_yr"),
    *("caustic_pct", "h2s_ppm", "chloride_ppm", "ph", "hardness_hb", "shaking_weeks", "fittings"),
    *("other_df", "thread_depth_mm"),
)
# What is true of a CML or segment is in its record only then.
_CML_MARKS = ("amended", "reported_zero", "similar_name", "hot_reading", "temperature_corrected")
SEGMENT_MARKS = ("reported_zero", "similar_name", "unreviewed_cracks")
_DATES = {"in_service": "in_service", "coated_on": "coated_day"}
_DATES |= {"deferred_to": "deferred_day", "first_due_on": "deferred_from", "zero_on": "zero_day"}
_EPOCH = date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class Piping:
    """Dates are days since 1970. What is not given is NaN, or "" for text.

    `segment` and `cml` columns are row positions. A segment with no CML has one location with
    no name, which stands for the whole of it.
    """

    segments: pd.DataFrame
    materials: list[Record | None]
    cmls: pd.DataFrame
    readings: pd.DataFrame
    inspections: pd.DataFrame


def day_of(on: date) -> float:
    return float(on.toordinal() - _EPOCH)


def iso_dates(days: Array) -> list[str | None]:
    """Return ISO dates, and None for no day or one beyond the calendar."""
    known = days < day_of(date.max)
    texts = np.floor(np.where(known, days, 0)).astype("datetime64[D]").astype(str)
    return np.where(known, texts.astype(object), None).tolist()  # type: ignore[call-overload]


def unpack(records: Sequence[Record]) -> Piping:
    texts, numbers = ("unit", *SEGMENT_TEXTS, *DAMAGE_TEXTS), (*SEGMENT_NUMBERS, *DAMAGE_NUMBERS)
    segments = _frame([each["segment"] for each in records], texts, (*numbers, "deferred_risk"))
    for key, name in _DATES.items():
        segments[name] = days_of(each["segment"].get(key) for each in records)
    for name in SEGMENT_MARKS:
        segments[name] = [bool(each["segment"].get(name)) for each in records]
    circuits = [(each["segment"].get("unit"), each["segment"].get("circuit")) for each in records]
    # CMLs pool within their circuit, or within their segment if it has none.
    pools: dict[Any, int] = {}
    segments["pool"] = [
        pools.setdefault(key if key[1] else at, len(pools)) for at, key in enumerate(circuits)
    ]

    groups = [each.get("cmls") or [{}] for each in records]
    places = list(chain.from_iterable(groups))
    cmls = _frame(places, ("name",), ("od_mm", "nominal_mm", "t_min_mm"))
    cmls["segment"] = _owners(groups)
    cmls["in_service"] = days_of(place.get("in_service") for place in places)
    cmls["asked_day"] = days_of(place.get("asked_on") for place in places)
    # A 0 at a name that is no CML yet calls for a visit to its segment.
    own_zero_day = days_of(place.get("zero_on") for place in places)
    cmls["zero_day"] = np.fmin(own_zero_day, segments.zero_day.to_numpy()[cmls.segment])
    before = [place.get("before", {}) for place in places]
    cmls["old_in_service"] = days_of(life.get("in_service") for life in before)
    cmls["old_nominal_mm"] = np.array([life.get("nominal_mm") for life in before], dtype=float)
    for name in _CML_MARKS:
        cmls[name] = [bool(place.get(name)) for place in places]

    walls = [place.get("walls_mm", ()) for place in places]
    readings = pd.DataFrame(
        {
            "cml": _owners(walls),
            "day": days_of(chain.from_iterable(place.get("dates", ()) for place in places)),
            "wall_mm": np.fromiter(chain.from_iterable(walls), float),
            "accepted": _accepted(places),
            "point": np.fromiter(chain.from_iterable(map(_points, places)), int),
            **_gauges(places),
        }
    )

    histories = [each.get("inspections", ()) for each in records]
    events = list(chain.from_iterable(histories))
    said = ("mechanism", "method", "technique_name", "grade", "grade_reason", "cracks")
    inspections = _frame(events, said, ("coverage_pct",))
    inspections["segment"] = _owners(histories)
    inspections["day"] = days_of(event["date"] for event in events)
    return Piping(segments, [each.get("material") for each in records], cmls, readings, inspections)


def _points(place: Record) -> list[int]:
    """A reading that a what-if adds has no point."""
    numbers = place.get("point_of", [])
    return numbers + [-1] * (len(place.get("walls_mm", ())) - len(numbers))


def _accepted(places: Sequence[Record]) -> Mask:
    counts = [len(place.get("walls_mm", ())) for place in places]
    accepted = np.zeros(sum(counts), dtype=bool)
    for place, start in zip(places, np.cumsum(counts) - counts, strict=True):
        if "accepted" in place:
            accepted[start + np.array(place["accepted"], dtype=int)] = True
    return accepted


def _gauges(places: Sequence[Record]) -> dict[str, Any]:
    """Return each reading's gauge error, and which of its CML's sensors it is from."""
    known: list[tuple[Any, ...]] = [(0.0, 1.0, None, -1)]
    which: list[int] = []
    for place in places:
        gauges = place.get("gauges", ())
        sensors = sorted({gauge["sensor"] for gauge in gauges} - {None})
        if gauges:
            which += [len(known) + at for at in place["gauge_of"]]
        else:
            which += [0] * len(place.get("walls_mm", ()))
        for gauge in gauges:
            sensor = -1 if gauge["sensor"] is None else sensors.index(gauge["sensor"])
            known.append((gauge["bias_mm"] or 0.0, gauge["slope"] or 1.0, gauge["sd_mm"], sensor))
    bias_mm, slope, sd_mm, fixed = np.array(known, dtype=float)[np.array(which, int)].T
    return {"bias_mm": bias_mm, "slope": slope, "sd_mm": sd_mm, "sensor": fixed.astype(int)}


def _frame(rows: Sequence[Record], texts: Sequence[str], numbers: Sequence[str]) -> pd.DataFrame:
    said = np.array([[row.get(name) or "" for row in rows] for name in texts], dtype=object)
    measured = np.array([[row.get(name) for row in rows] for name in numbers], dtype=float)
    blocks = ((said, texts), (measured, numbers))
    frames = [pd.DataFrame(each.T, columns=list(names), dtype=each.dtype) for each, names in blocks]
    return pd.concat(frames, axis=1)


def _owners(groups: Sequence[Sequence[Any]]) -> Any:
    return np.repeat(np.arange(len(groups)), [len(group) for group in groups])


def days_of(texts: Iterable[str | None]) -> Array:
    """Each distinct date is read once. No date is NaN."""
    which, distinct = pd.factorize(np.fromiter(texts, object))
    dates = distinct.astype("datetime64[D]")
    return np.append(np.where(np.isnat(dates), np.nan, dates.astype(np.int64)), np.nan)[which]
