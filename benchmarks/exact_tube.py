"""The exact field of a circular coil around an endless tube, to check the LFEM solver against.

It shares nothing with the solver: the vector potential is a cosine integral of Bessel functions
in each of bore, wall and outside, and the wall may carry eddy currents.

The spectrum is interpolated by a spline. Against working it out at every wavenumber, that moves the
field by under 1e-9 of itself, on pipes of 33 to 610 mm and a permeability of 1 to 2,000, at 0 and
1 Hz, and 20 to 180 mm from the coil.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.special import ellipe, ellipk, ive, kve

from core.arrays import Array
from pod.engine.lfem.library import Pipe

COIL_GAP_MM, LIFT_OFF_MM, CONDUCTIVITY_S_MM, MU0_H_MM = 1.0, 0.75, 5.2e3, 4e-10 * np.pi
WAVENUMBERS = np.r_[np.geomspace(1e-7, 0.02, 2000), np.arange(0.0205, 12, 0.0005)]
# The spectrum is smooth, so it is worked out at these and interpolated. The cosine is not.
NODES = np.geomspace(1e-7, 12, 2000)


def in_air(coil_mm: float, r_mm: float, z_mm: Array) -> Array:
    """Return the axial field of one ampere-turn in A/mm, with z from the coil."""
    far, near = (coil_mm + r_mm) ** 2 + z_mm**2, (coil_mm - r_mm) ** 2 + z_mm**2
    m = 4 * coil_mm * r_mm / far
    shape = ellipk(m) + (coil_mm**2 - r_mm**2 - z_mm**2) / near * ellipe(m)
    return shape / (2 * np.pi * np.sqrt(far))


def at_sensor(pipe: Pipe, z_mm: ArrayLike, frequency_hz: float = 0) -> Array:
    """Return the amplitude of the axial field at the sensor's radius."""
    z, k, mu = np.asarray(z_mm, dtype=float), NODES, pipe.permeability
    outside = pipe.od_mm / 2
    bore, coil, sensor = outside - pipe.wall_mm, outside + COIL_GAP_MM, outside + LIFT_OFF_MM
    q = np.sqrt(k**2 + 2j * np.pi * frequency_hz * MU0_H_MM * mu * CONDUCTIVITY_S_MM)

    def growing(order: int, x: Array) -> Array:
        return ive(order, x) * np.exp(-1j * x.imag)

    # The axial field over the vector potential is continuous at each surface.
    ratio = ive(0, k * bore) / ive(1, k * bore) * k * mu / q
    x = q * bore
    back = (growing(0, x) - ratio * growing(1, x)) / (kve(0, x) + ratio * kve(1, x))
    back *= np.exp(-2 * q * pipe.wall_mm)
    x = q * outside
    ratio = (growing(0, x) - back * kve(0, x)) / (growing(1, x) + back * kve(1, x)) * q / (mu * k)
    x = k * outside
    back = (ive(0, x) - ratio * ive(1, x)) / (kve(0, x) + ratio * kve(1, x))
    back *= np.exp(-k * (coil + sensor - 2 * outside))
    spectrum = -coil / np.pi * k * kve(1, k * coil) * back * kve(0, k * sensor)
    spectrum = CubicSpline(np.log(k), spectrum)(np.log(WAVENUMBERS))
    reflected = np.trapezoid(spectrum * np.cos(np.multiply.outer(z, WAVENUMBERS)), WAVENUMBERS)
    return np.abs(in_air(coil, sensor, z) + reflected)


def overstatement(pipe: Pipe, loss: float) -> float:
    """Return the share by which B - 1 of an evenly thinned tube is higher at 0 Hz than at 1 Hz."""
    thinned = Pipe(pipe.od_mm, pipe.wall_mm * (1 - loss), pipe.permeability)
    static, actual = (at_sensor(thinned, 100, hz) / at_sensor(pipe, 100, hz) - 1 for hz in (0, 1))
    return float(static / actual - 1)
