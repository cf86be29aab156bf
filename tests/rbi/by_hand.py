"""The method, written out for the invented pipe of `conftest.py`."""

from math import hypot
from statistics import NormalDist

LOW = (0.5, 0.3, 0.2)


def damage_factor(rate, years, wall=8.2, weights=LOW):
    """The method's steps for `PIPE`, written out."""
    load = 138 / (1.1 * (240 + 410) / 2) * 4.0 / wall
    total = 0
    for multiple, weight in zip((1, 2, 4), weights, strict=True):
        lost = multiple * rate * years / wall
        beta = (1 - lost - load) / hypot(0.2 * lost, 0.2 * (1 - lost), 0.05 * load)
        total += weight / sum(weights) * NormalDist().cdf(-beta)
    return total / 1.56e-4
