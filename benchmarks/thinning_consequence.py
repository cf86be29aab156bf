"""Time thinning and Level 1 consequence beside api581-engine, and check that the two agree.

python benchmarks/thinning_consequence.py [--peer-python PATH]
"""

import argparse
import json
import subprocess
import sys
import time
from dataclasses import fields
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray
from peers import prepare_peer

from core.arrays import Array
from rbi.engine import consequence, thinning

Columns = dict[str, NDArray[Any]]

PEER = "api581-engine==0.1.4"
PEER_SCRIPT = Path(__file__).with_name("peer_thinning_consequence.py")
TARGET_RATIO = 100
TOLERANCE = 1e-3
REPEATS = 7

# Outside diameter and standard wall, in mm.
PIPES = (
    (33.4, 3.38),
    (60.3, 3.91),
    (88.9, 5.49),
    (114.3, 6.02),
    (168.3, 7.11),
    (219.1, 8.18),
    (273.0, 9.27),
    (323.8, 9.53),
    (406.4, 9.53),
    (610.0, 9.53),
)
# The peer's name, then yield, tensile and allowable stress in MPa, and the cost factor.
MATERIALS = {
    "carbon_steel": (241, 414, 138, 1),
    "1.25Cr-0.5Mo": (207, 414, 138, 1.3),
    "304_ss": (207, 517, 138, 3.2),
}


def invent_segments(n: int) -> Columns:
    """Return segments of every fluid, phase, size and rating, the same on each run."""
    random = np.random.default_rng(581)
    od_mm, wall_mm = random.choice(PIPES, n).T
    material = random.integers(len(MATERIALS), size=n)
    yield_mpa, tensile_mpa, allowable_mpa, factor = np.array(list(MATERIALS.values()))[material].T
    toxic = np.where(random.random(n) < 0.2, random.choice(consequence.TOXICS, n), "")
    component_kg = 10 ** random.uniform(0, 4, n)
    columns = {
        "thickness_mm": wall_mm * random.uniform(0.85, 1.5, n),
        "t_min_mm": wall_mm * random.uniform(0.2, 0.6, n),
        "rate_mm_yr": 10 ** random.uniform(-2, -0.3, n),
        "age_yr": random.uniform(0, 30, n),
        "material": np.array(list(MATERIALS))[material],
        "yield_mpa": yield_mpa,
        "tensile_mpa": tensile_mpa,
        "allowable_mpa": allowable_mpa,
        "joint_efficiency": random.choice([0.85, 1], n),
        "confidence": random.choice(["low", "medium", "high"], n),
        "counts": random.poisson(0.7, (n, len(thinning.GRADES))),
        "f_ip": random.choice([1.0, 1, 1, 3], n),
        "f_dl": random.choice([1.0, 1, 1, 3], n),
        "f_om": random.choice([1.0, 1, 2, 10, 20], n),
        "fluid": random.choice(consequence.FLUIDS, n),
        "stored_phase": random.choice(consequence.PHASES, n),
        "temp_c": random.uniform(0, 400, n),
        "pressure_kpag": 10 ** random.uniform(1.3, 4, n),
        "component_type": consequence.pipe_component_type(od_mm),
        "diameter_mm": od_mm - 2 * wall_mm,
        "component_mass_kg": component_kg,
        "inventory_mass_kg": component_kg + 10 ** random.uniform(2, 5.5, n),
        "detection": random.choice(consequence.RATINGS, n),
        "isolation": random.choice(consequence.RATINGS, n),
        "mitigation": random.choice([0, 0.05, 0.15, 0.2], n),
        "toxic": toxic,
        "toxic_mass_fraction": np.where(toxic == "", 0, 10 ** random.uniform(-5, 0, n)),
        "material_factor": factor,
        "equipment_per_m2": random.uniform(2e3, 2e4, n),
        "production_per_day": random.uniform(1e4, 1e6, n),
        "people_per_m2": random.uniform(1e-4, 2e-3, n),
        "per_injury": random.uniform(1e6, 1e7, n),
        "cleanup_per_m3": random.uniform(500, 1e4, n),
    }
    return {name: np.ascontiguousarray(values) for name, values in columns.items()}


def assess(s: Columns) -> dict[str, Array]:
    """Do all that is timed: from labels and numbers to damage factor, areas and cost."""
    flow_stress = thinning.flow_stress_mpa(s["yield_mpa"], s["tensile_mpa"], s["joint_efficiency"])
    strength_ratio = thinning.strength_ratio_by_thickness(
        s["allowable_mpa"], s["joint_efficiency"], flow_stress, s["t_min_mm"], s["thickness_mm"]
    )
    base = thinning.base_damage_factor(
        thinning.loss_ratio(s["thickness_mm"], s["rate_mm_yr"], s["age_yr"]),
        strength_ratio,
        thinning.posterior(s["confidence"], s["counts"]),
    )
    result = consequence.level1(
        consequence.Sources(**{f.name: s[f.name] for f in fields(consequence.Sources)}),
        consequence.Costs(**{f.name: s[f.name] for f in fields(consequence.Costs) if f.name in s}),
    )
    return {
        "df": thinning.damage_factor(base, s["f_ip"], s["f_dl"], s["f_om"]),
        "flammable_damage_m2": result.flammable_damage_m2,
        "flammable_injury_m2": result.flammable_injury_m2,
        "toxic_m2": result.toxic_m2,
        "nonflammable_m2": result.nonflammable_m2,
        "area_m2": result.area_m2,
        "cost": result.cost,
    }


def time_ours(segments: Columns) -> list[float]:
    seconds = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        assess(segments)
        seconds.append(time.perf_counter() - start)
    return seconds


def run_peer(python: Path, segments: Columns, sample: int) -> dict[str, Any]:
    rows = [{name: values[i].tolist() for name, values in segments.items()} for i in range(sample)]
    command = [str(python), str(PEER_SCRIPT), str(REPEATS)]
    return json.loads(subprocess.check_output(command, input=json.dumps(rows), text=True))


def compare(segments: Columns, peer_results: list[dict[str, float] | None]) -> bool:
    """Print the largest relative differences, and return whether all are within the tolerance."""
    ours = assess(segments)
    # The two cases in which the programs decide differently: see docs/validation.md.
    unlisted_rating = (segments["detection"] == "B") & (segments["isolation"] == "A")
    hot_water = (segments["fluid"] == "Water") & (segments["temp_c"] > 100)
    answered = {i: result for i, result in enumerate(peer_results) if result}
    alike = [i for i in answered if not unlisted_rating[i] and not hot_water[i]]
    print(f"The peer answers {len(answered):,} of a sample of {len(peer_results):,}.")
    print(f"Consequence is compared on {len(alike):,}, without B/A ratings and flashing water.")
    agree = bool(alike)
    for name, values in ours.items():
        rows = list(answered) if name == "df" else alike
        theirs = np.array([answered[i][name] for i in rows])
        worst = np.max(np.abs(values[rows] - theirs) / np.maximum(theirs, 1e-12), initial=0)
        print(f"  {name:<20} largest relative difference {worst:.1e}")
        agree &= bool(worst <= TOLERANCE)
    return agree


def report_rate(name: str, count: int, seconds: list[float]) -> float:
    rate = count / median(seconds)
    times = f"median {median(seconds):.3f} s, from {min(seconds):.3f} to {max(seconds):.3f}"
    print(f"{name:<21} {rate:>9,.0f} segments/s  ({count:,} segments, {times})")
    return rate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--segments", type=int, default=100_000)
    parser.add_argument("--sample", type=int, default=2000, help="how many the peer is given")
    parser.add_argument("--peer-python", help="Python 3.12 or newer, to make .venv-peer from")
    options = parser.parse_args()
    if not 100 <= options.sample <= options.segments:
        parser.error("--sample must be at least 100, and no more than --segments")
    try:
        python = prepare_peer(PEER, ".venv-peer", (3, 12), options.peer_python)
        segments = invent_segments(options.segments)
        peer = run_peer(python, segments, options.sample)
    except subprocess.CalledProcessError as error:
        sys.exit(f"The peer could not be installed or run: {error}")

    agree = compare(segments, peer["results"])
    our_rate = report_rate("Wallcast", options.segments, time_ours(segments))
    peer_rate = report_rate(PEER, sum(map(bool, peer["results"])), peer["seconds"])
    ratio = our_rate / peer_rate
    verdict = "met" if ratio >= TARGET_RATIO else "missed"
    print(f"Ratio {ratio:.0f}x: the target of {TARGET_RATIO}x is {verdict}.")
    if not agree:
        sys.exit(f"The results differ by more than {TOLERANCE:g}.")


if __name__ == "__main__":
    main()
