"""Invented resonance spectra of known walls."""

import numpy as np

SWEEP = np.arange(1e6, 4e6 + 1, 500)


def spectrum(wall_mm, rng, f=SWEEP, noise=0.05, width_hz=4e3, odd=1, even=1, missing=0):
    """Return Lorentzian peaks at n v / 2w, about 1 high, with `width_hz` as their half width."""
    fundamental = 3266.7e3 / (2 * wall_mm)
    n = np.arange(1, f.max() / fundamental + 3)
    heights = rng.uniform(0.7, 1.3, len(n)) * np.where(n % 2, odd, even)
    heights *= rng.random(len(n)) >= missing
    peaks = heights / (1 + ((f[:, None] - n * fundamental) / width_hz) ** 2)
    return peaks.sum(axis=1) + rng.normal(0, noise, len(f))
