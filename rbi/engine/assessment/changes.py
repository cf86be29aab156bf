"""Changes to try on frozen inputs, for a what-if."""

from dataclasses import dataclass, replace
from datetime import date

from core.errors import Refused
from core.units import DAYS_PER_YEAR
from rbi.engine.assessment.inputs import Record
from rbi.engine.assessment.resources import Resources
from rbi.engine.constants import read_table
from rbi.engine.grades import COVERAGE_OF

SENSORS = "Fixed sensors"


@dataclass(frozen=True)
class Changes:
    """What is None, "" or False stays as it is. `pressure_pct` is of the present pressures."""

    deferred_to: date | None = None
    pressure_pct: float | None = None
    replace: bool = False
    wall_mm: float | None = None
    technique: str = ""
    wall_sensors: bool = False
    monitoring: str = ""


def changed_record(record: Record, result: Record, changes: Changes, on: date) -> Record:
    """`result` is what the record gives as it is."""
    segment, cmls, today = dict(record["segment"]), list(record["cmls"]), on.isoformat()
    if changes.deferred_to:
        segment["deferred_to"] = changes.deferred_to.isoformat()
        segment |= {"first_due_on": None, "deferred_risk": None}
    if changes.pressure_pct:
        for name in ("pressure_kpag", "design_pressure_kpag"):
            if (segment.get(name) or 0) > 0:
                segment[name] *= changes.pressure_pct / 100
    if changes.monitoring:
        segment["monitoring"] = changes.monitoring
    if changes.replace:
        # The new pipe is in the same service, so it keeps the old one's fastest rate.
        rates = [found["rate_mm_yr"] for found in result["cmls"]]
        wall_mm = changes.wall_mm or segment.get("wall_mm")
        segment |= {"in_service": today, "coated_on": None, "wall_mm": wall_mm}
        segment |= {"zero_on": None, "zeros_at": []}
        segment["rate_mm_yr"] = max(*rates, segment.get("rate_mm_yr") or 0)
        kept = ("name", "od_mm", "t_min_mm", *(() if changes.wall_mm else ("nominal_mm",)))
        cmls = [{name: place.get(name) for name in kept} for place in cmls]
        # The service that cracked the old pipe can crack the new.
        cracked = [
            {**each, "cracks": "repaired", "grade": "E"}
            for each in record["inspections"]
            if each.get("cracks") in ("found", "repaired")
        ]
        return {**record, "segment": segment, "cmls": cmls, "inspections": cracked, "arrays": []}
    if changes.wall_sensors:
        cmls = [
            _read_today(place, found, on)
            for place, found in zip(cmls or [{"name": "1"}], result["cmls"], strict=True)
        ]
    return {**record, "segment": segment, "cmls": cmls}


def _read_today(place: Record, found: Record, on: date) -> Record:
    """A new sensor is taken to find the wall that the rate projects."""
    years = (on - date.fromisoformat(found["baseline_on"])).days / DAYS_PER_YEAR
    wall_mm = max(found["baseline_mm"] - found["rate_mm_yr"] * years, 0.01)
    added = {"dates": on.isoformat(), "walls_mm": wall_mm}
    if gauges := place.get("gauges"):
        added |= {"gauges": dict.fromkeys(gauges[0]), "gauge_of": len(gauges)}
    return {**place, **{name: [*place.get(name, ()), value] for name, value in added.items()}}


def changed_resources(resources: Resources, changes: Changes, thinning: str) -> Resources:
    """Offer only the chosen technique for its kind of damage. Sensors are read for nothing."""
    techniques = list(resources.techniques)
    if changes.technique:
        examples = {row["method"]: row for row in read_table("techniques")}
        named = [*techniques, *({**row, "setup_cost": None} for row in examples.values())]
        chosen = next(each for each in named if each["name"] == changes.technique)
        damages = {damage for damage, method in COVERAGE_OF if method == chosen["method"]}
        if damages == {"general"} and thinning == "local":
            raise Refused(f"{changes.technique} takes spot readings, which miss local thinning.")
        rivals = {method for damage, method in COVERAGE_OF if damage in damages}
        if chosen["setup_cost"] is None:
            price = examples[chosen["method"]]
            chosen = {**chosen, **{name: price[name] for name in price if "cost" in name}}
        techniques = [chosen] + [
            {**each, "setup_cost": None} if each["method"] in rivals else each
            for each in techniques
            if each["name"] != chosen["name"]
        ]
    if changes.wall_sensors:
        free = dict.fromkeys(("setup_cost", "cost_per_cml", "cost_per_m", "needs_shutdown"), 0)
        techniques.append({"name": SENSORS, "method": "spot", **free})
    return replace(resources, techniques=techniques)
