"""Values that an engineer gave in place of computed ones, where they can cut the risk."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from core.figures import fixed, some
from core.measures import amount
from plants.engine.materials import strengths_mpa
from plants.engine.minimum_wall import structural_wall_mm

Record = dict[str, Any]
# A given value within this share of the computed one is that value, rounded.
_ROUNDING = 0.01
_STRENGTHS = ("yield", "tensile", "allowable")


class Given(NamedTuple):
    """Within a kind, the lowest `order` goes furthest."""

    kind: str
    order: float
    words: str


def given_values(record: Record, working: Record) -> Iterator[Given]:
    """Yield at most one of each kind. `working` is empty if the segment was not assessed."""
    segment, material = record["segment"], record["material"]
    yield from _minimum_wall(record, working)
    if (rate := segment.get("external_rate_mm_yr")) is not None:
        words = f"An external rate of {amount(rate, 'mm/yr')}, in place of the table's"
        yield Given("An external rate", rate, words)
    if material:
        yield from _strengths(segment, material, working)
        tabled, given = material.get("joint_efficiency", 1.0), segment.get("joint_efficiency")
        if given and given > tabled:
            words = f"A joint efficiency of {fixed(given)}, above the table's {fixed(tabled)}"
            yield Given("A joint efficiency above the table's", tabled / given, words)
    if (mass := segment.get("component_mass_kg")) is not None and segment.get("length_m"):
        words = f"A fluid mass of {amount(mass, 'kg')}, in place of what its length holds"
        yield Given("A fluid mass", mass / segment["length_m"], words)


def _minimum_wall(record: Record, working: Record) -> Iterator[Given]:
    segment, thinner = record["segment"], []
    own_od_mm = (working["basis"] if working else segment)["od_mm"]
    for place in record["cmls"] or [{}]:
        given, od_mm = (
            place.get("t_min_mm") or segment.get("t_min_mm"),
            place.get("od_mm") or own_od_mm,
        )
        if given and od_mm:
            computed = _computed_minimum_mm(od_mm, segment, working.get("wall", {}))
            if given < (1 - _ROUNDING) * computed:
                thinner.append((given / computed, given, computed, place.get("name", "")))
    if not thinner:
        return
    share, given, computed, _ = furthest = min(thinner)
    alike = [each[-1] for each in thinner if each[:-1] == furthest[:-1]]
    words = (
        f"A minimum wall of {amount(given, 'mm')}"
        + f" at CML {some(alike, 5)}" * (len(alike) < len(record["cmls"]))
        + f", under the {'computed' if working else 'structural'} {amount(computed, 'mm')}"
    )
    if others := len(thinner) - len(alike):
        words += f". It is under at {others} more CML{'s' * (others > 1)}"
    yield Given("A minimum wall under the computed one", share, words)


def _computed_minimum_mm(od_mm: float, segment: Record, wall: Record) -> float:
    """`wall` is the governing CML's. The wall for pressure goes with the diameter."""
    same = od_mm == wall.get("od_mm")
    structural_mm: float = wall["t_structural_mm"] if same else _structural_mm(od_mm)
    if wall.get("t_pressure_mm") is None:
        return structural_mm
    thread_mm = segment.get("thread_depth_mm", 0)
    pressure_mm: float = thread_mm + (wall["t_pressure_mm"] - thread_mm) * od_mm / wall["od_mm"]
    return max(structural_mm, pressure_mm)


@cache
def _structural_mm(od_mm: float) -> float:
    return float(structural_wall_mm(np.array([od_mm]))[0])


def _strengths(segment: Record, material: Record, working: Record) -> Iterator[Given]:
    given = [segment.get(f"{name}_mpa") for name in _STRENGTHS]
    temp_c = (working["basis"] if working else segment)["design_temp_c"]
    if not any(given) or temp_c is None:
        return
    table = strengths_mpa(material["strengths"], np.array([temp_c], dtype=float))[0].tolist()
    shares, said = [], []
    for name, value, tabled in zip(_STRENGTHS, given, table, strict=True):
        if value and math.isnan(tabled):
            shares.append(0.0)
            said.append(f"{name} {amount(value, 'MPa')}, where the table has none")
        elif value and value > (1 + _ROUNDING) * tabled:
            shares.append(tabled / value)
            said.append(f"{name} {amount(value, 'MPa')}, above the table's {amount(tabled, 'MPa')}")
    if said:
        yield Given("A strength above the table's", min(shares), f"Strength: {'; '.join(said)}")
