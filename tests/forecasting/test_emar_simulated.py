"""EMAR on invented spectra of known walls. Run this file to print rates over many more."""

import sys

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from core.errors import Refused
from forecasting.engine.emar import measure
from tests.forecasting.spectra import SWEEP, spectrum

pytestmark = pytest.mark.slow


def white(rng, sd=1.0):
    return rng.normal(0, sd, len(SWEEP))


def bump(rng, width_hz):
    return np.exp(-(((SWEEP - rng.uniform(1e6, 4e6)) / width_hz) ** 2))


def uneven(wall_mm, rng):
    f = rng.uniform(1e6, 4e6, 4000)
    return f, spectrum(wall_mm, rng, f, noise=0.2)


def shaped(wall_mm, rng):
    envelope = np.exp(-(((SWEEP - 2.2e6) / 0.9e6) ** 2))
    return SWEEP, spectrum(wall_mm, rng, noise=0) * envelope + SWEEP / 1e6 + white(rng, 0.1)


def plain(**options):
    return lambda wall_mm, rng: (options.get("f", SWEEP), spectrum(wall_mm, rng, **options))


WALLS = {
    "no noise": plain(noise=0),
    "low noise": plain(),
    "noise of half a peak": plain(noise=0.5),
    "noise of a whole peak": plain(noise=1),
    "envelope and slope": shaped,
    "a quarter missing": plain(noise=0.1, missing=0.25),
    "odd orders at 25 %": plain(odd=0.25),
    "even orders at 25 %": plain(even=0.25),
    "broad": lambda w, rng: (SWEEP, spectrum(w, rng, noise=0.1, width_hz=0.2 * 1633e3 / w)),
    "narrow": plain(noise=0.1, width_hz=500),
    "steps of 5 kHz": plain(f=SWEEP[::10]),
    "uneven and unsorted": uneven,
    "decibels": lambda w, rng: (SWEEP, 20 * np.log10(abs(spectrum(w, rng) + 0.05)) - 60),
    "interference": lambda w, rng: (SWEEP, spectrum(w, rng) + 10 * bump(rng, 2e3)),
}
NO_WALL = {
    "white noise": white,
    "rectified noise": lambda rng: abs(white(rng)),
    "noise in decibels": lambda rng: 20 * np.log10(np.hypot(white(rng), white(rng))),
    "spiky noise": lambda rng: rng.standard_t(3, len(SWEEP)),
    "smoothed noise": lambda rng: gaussian_filter1d(white(rng), 10 ** rng.uniform(0, 2.3)),
    "noise under an envelope": lambda rng: abs(white(rng)) * bump(rng, 7e5),
    "random walk": lambda rng: white(rng).cumsum(),
    "drift": lambda rng: (
        np.sin(SWEEP / rng.uniform(3e5, 2e6) + rng.uniform(0, 7))
        + white(rng, 10 ** rng.uniform(-5, -1))
    ),
    "one bump": lambda rng: (
        bump(rng, 10 ** rng.uniform(3, 6)) + white(rng, 10 ** rng.uniform(-5, -1))
    ),
    "two bumps": lambda rng: bump(rng, 1e4) + bump(rng, 1e4) + white(rng, 0.02),
}


def attempt(frequency, amplitude):
    try:
        return measure(frequency, amplitude)
    except Refused:
        return None


def outcomes(name, trials, seed=0):
    """Count hits within 0.05 mm, refusals, misses with a warning and misses with none."""
    rng, counts = (
        np.random.default_rng(seed),
        dict.fromkeys(["hit", "refused", "told", "silent"], 0),
    )
    for wall_mm in np.geomspace(2, 40, trials):
        if not (found := attempt(*WALLS[name](wall_mm, rng))):
            counts["refused"] += 1
        elif abs(found.thickness_mm - wall_mm) <= 0.05:
            counts["hit"] += 1
        else:
            counts["told" if found.warnings else "silent"] += 1
    return counts


def accepted(name, trials, seed=0):
    rng = np.random.default_rng(seed)
    return sum(attempt(SWEEP, NO_WALL[name](rng)) is not None for _ in range(trials))


@pytest.mark.parametrize("name", WALLS)
def test_walls_from_2_to_40_mm_are_found_within_five_hundredths(name):
    counts = outcomes(name, 6)
    # A wall of 2 mm has three resonances, which these can leave too weak to accept.
    hard = name in {"noise of a whole peak", "a quarter missing", "broad", "interference"}
    assert counts["hit"] >= (4 if hard else 6)
    assert counts["silent"] == 0


@pytest.mark.parametrize("name", NO_WALL)
def test_a_spectrum_with_no_resonance_is_refused(name):
    assert accepted(name, 5) == 0


if __name__ == "__main__":
    trials = int(sys.argv[1])
    for name in WALLS:
        print(name, outcomes(name, trials, seed=1), flush=True)
    for name in NO_WALL:
        print(name, "accepted:", accepted(name, trials, seed=1), flush=True)
