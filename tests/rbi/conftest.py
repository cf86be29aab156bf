"""Assess one invented segment without a database, or share a plant among a file's tests."""

from datetime import date

import pytest

from rbi.engine.assessment import evaluate
from rbi.engine.settings import Settings
from tests.conftest import SAMPLES

# The worked consequence case of the method: 879.8 m2.
PIPE = {
    "in_service": "2000-03-01",
    "od_mm": 219.1,
    "wall_mm": 8.2,
    "t_min_mm": 4.0,
    "yield_mpa": 240,
    "tensile_mpa": 410,
    "allowable_mpa": 138,
    "design_pressure_kpag": 1800,
    "design_temp_c": 150,
    "fluid": "C6-C8",
    "phase": "liquid",
    "pressure_kpag": 1000,
    "temp_c": 120,
    "component_mass_kg": 2000,
    "inventory_mass_kg": 50_000,
    "detection": "C",
    "isolation": "C",
    "confidence": "low",
    "thinning": "general",
    "piping_class": "2",
}
NO_TARGETS = dict.fromkeys(
    ["target_area_risk_m2_yr", "target_pof_per_yr", "target_under_minimum", "target_burst"]
)


def cml(walls, name="1", **more):
    """`walls` maps a year, for its 1 March, or an ISO date to a reading or a list of them."""
    pairs = [
        (day if isinstance(day, str) else f"{day}-03-01", wall)
        for day, read in walls.items()
        for wall in (read if isinstance(read, list) else [read])
    ]
    return {
        "name": name,
        "dates": [day for day, _ in pairs],
        "walls_mm": [wall for _, wall in pairs],
        **more,
    }


SOUND = cml({2016: 8.2, 2020: 8.2, 2024: 8.2})


def record(*cmls, inspections=(), entry=None, **changes):
    """`entry` is the material's, from the table."""
    segment = PIPE | changes
    return {
        "segment": segment,
        "material": entry,
        "cmls": list(cmls),
        "inspections": list(inspections),
    }


@pytest.fixture
def judge():
    def judge(*cmls, on="2024-03-01", settings=None, **changes):
        chosen = Settings(**settings or {})
        return evaluate([record(*cmls, **changes)], date.fromisoformat(on), chosen)[0]

    return judge


def judge_each(changes, *cmls):
    """Assess a segment for each of the changes. One run costs little more for many than for one."""
    records = [record(*cmls, **each) for each in changes]
    return evaluate(records, date(2024, 3, 1), Settings())


@pytest.fixture(scope="module")
def shared_samples(shared_load):
    for kind in ("segments", "readings", "inspections"):
        plant = shared_load((SAMPLES / f"{kind}.csv").read_text())
    return plant


@pytest.fixture
def assessment(plant):
    return plant.assessments.first()


@pytest.fixture
def get(site, plant):
    return lambda path, **query: site.get(f"/plants/{plant.pk}/{path}", query or None)
