"""Compare the default forecast with the two usual lines, on invented walls and on real wear.

python benchmarks/forecast_accuracy.py [--belts beltwear.csv]
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from populations import FOREIGN, UNSEEN, Array, Population, invent

from forecasting.engine import bayes
from forecasting.engine.histories import Histories, make_histories
from forecasting.engine.methods import band

CMLS, SEEDS, AHEAD_YR = 3000, (11, 12, 13), 5.0
CASES: dict[str, dict[str, Any]] = {
    "Mixed": {},
    "No gross errors": {"gross": 0},
    "Irregular dates": {"irregular": True},
    "Noise 0.05 mm": {"noise_mm": 0.05},
    "Noise 0.30 mm": {"noise_mm": 0.3},
    "Four readings": {"readings": 4},
    "Other shapes": {"shapes": FOREIGN},
    "Other shapes, irregular, 0.05 mm": {"shapes": FOREIGN, "irregular": True, "noise_mm": 0.05},
    "Unseen shapes": {"shapes": UNSEEN},
}
BELTS = Path(__file__).resolve().parents[2] / "shared" / "data" / "thickness" / "beltwear.csv"


def histories_of(population: Population) -> Histories:
    """The forecast is told nothing else: no gauge error, circuit, nominal wall or rate."""
    count, readings = population.age_yr.shape
    cml = np.repeat(np.arange(count), readings)
    return make_histories(cml, population.age_yr.ravel() * 365.25, population.read_mm.ravel())


def last_five(time: Array, wall: Array, then: float) -> float:
    """The baselines are written out here, so that they owe nothing to Wallcast."""
    return float(np.polyval(np.polyfit(time[-5:], wall[-5:], 1), then))


def code_line(time: Array, wall: Array, then: float) -> float:
    rates = [(wall[at] - wall[-1]) / (time[-1] - time[at]) for at in (0, -2)]
    return float(wall[-1] - max(*rates, 0) * (then - time[-1]))


def score(population: Population) -> dict[str, float]:
    found, true = band(histories_of(population), AHEAD_YR), population.true_mm
    rows = list(zip(population.age_yr, population.read_mm, strict=True))
    error = np.abs(found.median_mm - true).mean()
    line, code = (
        np.abs([method(age, wall, age[-1] + AHEAD_YR) for age, wall in rows] - true).mean()
        for method in (last_five, code_line)
    )
    return {
        "error_mm": error,
        "of_regression": error / line,
        "of_code": error / code,
        "covered": np.mean((found.p05_mm <= true) & (true <= found.p95_mm)),
        "under": np.mean(true < found.p05_mm),
    }


def score_belts(path: Path) -> dict[str, float]:
    """Forecast two surveys ahead from four or more. Each belt is a circuit, and times are days."""
    wear = pd.read_csv(path).sort_values("operation_time")
    wear["wall"] = 30 - wear.wear
    wear["cml"] = wear.groupby(["belt", "measurement_pos"]).ngroup()
    wear["survey"] = wear.groupby("cml").cumcount()
    circuit, results = pd.factorize(wear.groupby("cml").belt.first())[0], []
    for known in range(4, wear.survey.max()):
        past, future = wear[wear.survey < known], wear[wear.survey == known + 1]
        histories = make_histories(past.cml, past.operation_time, past.wall, circuit=circuit)
        ahead_yr = np.zeros(len(histories))
        ahead_yr[future.cml] = (future.operation_time - histories.last_day[future.cml]) / 365.25
        prior = bayes.learn(histories)
        found = band(histories, ahead_yr, prior=prior, noise_mm=prior.sd_mm)
        for cml, day, wall in zip(future.cml, future.operation_time, future.wall, strict=True):
            own = past[past.cml == cml]
            line = last_five(own.operation_time.to_numpy(), own.wall.to_numpy(), day)
            covered = found.p05_mm[cml] <= wall <= found.p95_mm[cml]
            results.append((abs(found.median_mm[cml] - wall), abs(line - wall), covered))
    means = dict(zip(("error_mm", "regression_mm", "covered"), np.mean(results, 0), strict=True))
    return {"forecasts": len(results), **means}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--belts", type=Path, default=BELTS)
    belts = parser.parse_args().belts
    table = pd.DataFrame(
        {
            name: pd.DataFrame([score(invent(CMLS, seed, **case)) for seed in SEEDS]).mean()
            for name, case in CASES.items()
        }
    ).T
    misses = {
        "of_regression": table.of_regression > 0.8,
        "of_code": table.of_code > 0.6,
        "covered": ~table.covered.between(0.87, 0.95),
        "under": table.under > 0.06,
    }
    table["missed"] = [" ".join(n for n, over in misses.items() if over[at]) for at in table.index]
    print(table.round(3).to_string())
    if belts.is_file():
        print(
            "Belts:", {name: round(float(value), 3) for name, value in score_belts(belts).items()}
        )
    else:
        print(f"The real wear data were skipped: {belts} is not there.")


if __name__ == "__main__":
    main()
