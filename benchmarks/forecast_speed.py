"""Time the default forecast on one core, beside a power law fitted to each CML by SciPy.

python benchmarks/forecast_speed.py
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import time
import tracemalloc
import warnings
from collections.abc import Callable
from contextlib import suppress

from forecast_accuracy import AHEAD_YR, histories_of
from populations import Population, invent
from scipy.optimize import curve_fit

from forecasting.engine.methods import band

CMLS, SAMPLE, TARGET = 100_000, 1000, 10


def ours(population: Population) -> None:
    """From readings to a median and range, with the prior and the gauge's error learned."""
    band(histories_of(population), AHEAD_YR)


def theirs(population: Population) -> None:
    warnings.simplefilter("ignore")
    for age, wall in zip(population.age_yr, population.read_mm, strict=True):
        with suppress(RuntimeError):
            curve_fit(lambda t, new, k, n: new - k * t**n, age, wall, (wall[0], 0.1, 1))


def per_second(work: Callable[[Population], None], count: int) -> float:
    population = invent(count, seed=1, irregular=True)
    start = time.perf_counter()
    work(population)
    return count / (time.perf_counter() - start)


def peak_mb(count: int) -> float:
    population = invent(count, seed=1, irregular=True)
    tracemalloc.start()
    ours(population)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def main() -> None:
    fast, slow = per_second(ours, CMLS), per_second(theirs, SAMPLE)
    print(f"Wallcast   {fast:8,.0f} CMLs/s\ncurve_fit  {slow:8,.0f} CMLs/s")
    verdict = "met" if fast >= TARGET * slow else "missed"
    print(f"Ratio {fast / slow:.0f}x: the target of {TARGET}x is {verdict}.")
    for count in (CMLS // 10, CMLS):
        print(f"Peak memory for {count:,} CMLs: {peak_mb(count):.0f} MB")


if __name__ == "__main__":
    main()
