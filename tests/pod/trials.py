"""Invented trials, the command that analyses them, and reference fits by SciPy."""

from functools import partial

import numpy as np
from scipy import optimize, stats

from tests import commands

INVERSE_LINKS = {
    "logit": stats.logistic,
    "probit": stats.norm,
    "cloglog": stats.gumbel_l,
    "loglog": stats.gumbel_r,
}


pod = partial(commands.printed_json, "pod")
refusal = partial(commands.refusal, "pod")


def write(folder, **columns):
    rows = (",".join(map(str, row)) for row in zip(*columns.values(), strict=True))
    path = folder / "trial.csv"
    path.write_text("\n".join([",".join(columns), *rows]))
    return path


def said(result):
    return " ".join(result["warnings"])


def signals(flaws=50, inspections=1):
    size = np.geomspace(1, 8, flaws)
    scatter = np.random.default_rng(1).normal(0, 0.2, (flaws, inspections))
    return size, (10 * size[:, np.newaxis] * np.exp(scatter)).squeeze()


def outcomes(flaws=120):
    size = np.geomspace(0.3, 4, flaws)
    return size, (np.random.default_rng(2).random(flaws) < size**3 / (1 + size**3)).astype(float)


def minimum(loss, start):
    limits = {"xatol": 1e-9, "fatol": 1e-11, "maxiter": 9000, "maxfev": 9000}
    return optimize.minimize(loss, start, method="Nelder-Mead", options=limits)
