"""Invented CMLs whose true walls are known. Nothing here uses Wallcast."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Generator = np.random.Generator
# Takes ages as (CML, date) shares of the 24 years to the last reading, and returns the loss as a
# multiple of 24 years at the CML's rate.
Shape = Callable[[Generator, Array], Array]
SERVICE_YR = 24.0


def _each(random: Generator, x: Array, low: float, high: float) -> Array:
    return random.uniform(low, high, (len(x), 1))


def _stepped(random: Generator, x: Array) -> Array:
    after = np.maximum(x - _each(random, x, 0.4, 0.8), 0)
    return (x + (_each(random, x, 2, 5) - 1) * after) / 2


def _wandering(random: Generator, x: Array) -> Array:
    """The logarithm of the rate is a random walk, which goes on after the last reading."""
    steps = np.linspace(0, 2, 97)
    rate = np.exp(np.cumsum(random.normal(0, 0.07, (len(x), len(steps))), axis=1))
    loss = np.cumsum(rate, axis=1) * steps[1]
    return np.array([np.interp(ages, steps, curve) for ages, curve in zip(x, loss, strict=True)])


def _two_changes(random: Generator, x: Array) -> Array:
    first, second = _each(random, x, 0.2, 0.5), _each(random, x, 0.55, 0.85)
    rates = np.exp(random.normal(0, 0.7, (3, len(x), 1)))
    stretches = np.minimum(x, first), np.clip(x, first, second) - first, np.maximum(x - second, 0)
    return sum(rate * stretch for rate, stretch in zip(rates, stretches, strict=True))


def _episodes(random: Generator, x: Array) -> Array:
    """Half of the loss comes in upsets of about a year, which go on after the last reading."""
    starts = random.uniform(0, 2, (12, len(x), 1))
    sizes = random.exponential(1 / 12, starts.shape)
    return x / 2 + (sizes * np.clip((x - starts) * SERVICE_YR, 0, 1)).sum(axis=0)


def _gamma_process(random: Generator, x: Array) -> Array:
    return np.cumsum(random.gamma(40 * np.diff(x, axis=1, prepend=0), 1 / 40), axis=1)


MIXED: dict[str, Shape] = {
    "steady": lambda random, x: x,
    "slowing": lambda random, x: x ** _each(random, x, 0.4, 0.7),
    "quickening": lambda random, x: x ** _each(random, x, 1.5, 2.5),
    "stepped up": _stepped,
    "stopped": lambda random, x: np.minimum(x, _each(random, x, 0.3, 0.75)),
    "sound": lambda random, x: 0 * x,
}
# The S-shaped and saturating curves are near shapes that the forecast knows. The rest are not.
FOREIGN: dict[str, Shape] = {
    "exponential": lambda random, x: np.expm1((k := _each(random, x, 0.8, 2)) * x) / np.expm1(k),
    "saturating": lambda random, x: -np.expm1(-_each(random, x, 1.5, 4) * x),
    "S-shaped": lambda random, x: 1 / (1 + np.exp(-8 * (x - _each(random, x, 0.3, 0.9)))),
    "cyclic": lambda random, x: x + 0.03 * np.sin(25 * x + _each(random, x, 0, 6.3)),
    "two changes": _two_changes,
    "wandering": _wandering,
}
# Never used to adjust the forecast.
UNSEEN: dict[str, Shape] = {
    "episodes": _episodes,
    "gamma process": _gamma_process,
    "late start, then slowing": lambda random, x: np.sqrt(
        np.maximum(x - _each(random, x, 0.2, 0.7), 0)
    ),
    "slowing, then quickening": lambda random, x: (np.sqrt(x) + x ** _each(random, x, 3, 4)) / 2,
    "logarithmic": lambda random, x: np.log1p(_each(random, x, 3, 20) * x) / 2.5,
}


@dataclass(frozen=True)
class Population:
    """`age_yr` and `read_mm` are (CML, reading). `true_mm` is the wall at the forecast's date."""

    age_yr: Array
    read_mm: Array
    true_mm: Array
    kind: NDArray[np.str_]


def invent(
    count: int,
    seed: int,
    shapes: dict[str, Shape] = MIXED,
    noise_mm: float = 0.15,
    gross: float = 0.03,
    irregular: bool = False,
    readings: int = 8,
    ahead_yr: float = 5,
) -> Population:
    """Return an equal mix of the shapes, read every three years or on dates of their own."""
    random = np.random.default_rng(seed)
    gaps = np.full((count, readings), SERVICE_YR / readings)
    if irregular:
        gaps *= random.uniform(0.3, 1.7, gaps.shape)
    age = np.cumsum(gaps, axis=1)
    x = np.column_stack([age, age[:, -1] + ahead_yr]) / SERVICE_YR
    kind = np.array(list(shapes))[np.arange(count) % len(shapes)]
    loss = np.empty_like(x)
    for name, shape in shapes.items():
        loss[kind == name] = shape(random, x[kind == name])
    rate = 0.12 * np.exp(random.normal(0, 0.5, (count, 1)))
    lost = rate * SERVICE_YR * loss
    wall = np.maximum(random.uniform(10, 16, (count, 1)), lost[:, -1:] + 3) - lost
    read = wall[:, :-1] + random.normal(0, noise_mm, age.shape)
    errors = random.uniform(0.8, 2.5, age.shape) * random.choice([-1, 1], age.shape)
    read += errors * (random.random(age.shape) < gross)
    return Population(age, read, wall[:, -1], kind)
