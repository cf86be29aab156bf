"""Invented C-scans, from generators that use nothing of the `eddy` package.

`drawn` paints lobes with other profiles than the detector's. `coil` sums a ring coil's field over
the crack's face. `dipoles` sums current dipoles on a bowed line.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from core.arrays import Array

Random = np.random.Generator
FORMS = ("ridge", "flanks", "tips", "four")
NOISES = ("white", "coloured", "streaky", "pink")
WELDS = ("none", "band", "rippled", "rough", "oblique")


@dataclass(frozen=True)
class Crack:
    """`probe_mm` is about half the width of the signal at half its height."""

    x_mm: float
    y_mm: float
    length_mm: float
    angle_deg: float = 0.0
    probe_mm: float = 1.0
    form: str = "ridge"
    depth_mm: float = 1.5
    notch: bool = False

    def depths(self, along_mm: Array) -> Array:
        """A notch has a flat bottom, and a crack is half an ellipse."""
        inside = np.clip(1 - (2 * along_mm / self.length_mm) ** 2, 0, None)
        return self.depth_mm * ((inside > 0) if self.notch else np.sqrt(inside))


def plane(size_mm: tuple[float, float], pitch_mm: float) -> tuple[Array, Array]:
    x, y = np.meshgrid(*(np.arange(round(side / pitch_mm)) * pitch_mm for side in size_mm))
    return x, y


def _local(x: Array, y: Array, crack: Crack) -> tuple[Array, Array]:
    place = (x - crack.x_mm + 1j * (y - crack.y_mm)) * np.exp(-1j * np.radians(crack.angle_deg))
    return place.real, place.imag


def _differential(field: Callable[[Array, Array], Array], u: Array, v: Array, c: Crack) -> Array:
    """Return what two or four coils in opposition read."""
    gap = 0.7 * c.probe_mm
    along = [(gap, 1), (-gap, -1)] if c.form in ("tips", "four") else [(0, 1)]
    across = [(gap, 1), (-gap, -1)] if c.form in ("flanks", "four") else [(0, 1)]
    return np.sum([a * b * field(u + du, v + dv) for du, a in along for dv, b in across], axis=0)


def drawn(x: Array, y: Array, crack: Crack) -> Array:
    def field(u: Array, v: Array) -> Array:
        ends = 1 + np.tanh((crack.length_mm / 2 - np.abs(u)) / crack.probe_mm)
        return ends / (1 + (v / (1.55 * crack.probe_mm)) ** 2) ** 2

    return _differential(field, *_local(x, y, crack), crack)


def coil(x: Array, y: Array, crack: Crack, skin_mm: float = 1.5) -> Array:
    """Each piece of the face counts by the square of the field there, which spreads with depth."""
    pieces = np.linspace(-0.5, 0.5, 61)[:-1] * crack.length_mm + crack.length_mm / 120
    u, v = _local(x, y, crack)
    step = crack.probe_mm / 6
    us = np.arange(-1, 1, step / (crack.length_mm / 2 + 12 * crack.probe_mm))
    us = us * (crack.length_mm / 2 + 12 * crack.probe_mm)
    vs = np.arange(-72, 73) * step
    table, layer = np.zeros((len(us), len(vs))), crack.depth_mm / 8
    radii = (us[:, None, None] - pieces) ** 2 + vs[:, None] ** 2
    for z in (np.arange(8) + 0.5) * layer:
        share = np.clip((crack.depths(pieces) - z) / layer + 0.5, 0, 1)
        spread = 1 + radii / (1.8 * crack.probe_mm + 0.3 * z) ** 2
        table += (1 / (spread * spread * spread)) @ share * np.exp(-2 * z / skin_mm) * layer
    table *= crack.length_mm / 60

    def field(a: Array, b: Array) -> Array:
        return ndimage.map_coordinates(table, [(a - us[0]) / step, (b - vs[0]) / step], order=1)

    return _differential(field, u, v, crack)


def dipoles(x: Array, y: Array, crack: Crack) -> Array:
    """A row of dipoles on a slightly bowed line, whose field changes sign to either side."""
    height = 2.2 * crack.probe_mm
    pieces = np.linspace(-0.5, 0.5, 41) * crack.length_mm

    def field(u: Array, v: Array) -> Array:
        total = np.zeros(u.shape)
        for at, depth in zip(pieces, crack.depths(pieces), strict=True):
            r2 = (u - at) ** 2 + (v - 0.1 * at**2 / crack.length_mm) ** 2
            total += np.tanh(depth) * (2 * height**2 - r2) / (r2 + height**2) ** 2.5
        return total

    return _differential(field, *_local(x, y, crack), crack)


GENERATORS = {"drawn": drawn, "coil": coil, "dipoles": dipoles}


def noise(rng: Random, shape: tuple[int, ...], kind: str = "white") -> Array:
    """Return noise with a standard deviation of 1."""
    values = rng.normal(size=shape)
    if kind == "coloured":
        values = ndimage.gaussian_filter(values, rng.uniform(0.7, 2.5), mode="wrap")
        values += rng.choice([0, 0.5]) * values.std() * rng.normal(size=shape)
    elif kind == "streaky":
        values = signal.lfilter([1], [1, -rng.uniform(0.5, 0.9)], values, axis=1)
    elif kind == "pink":
        k = np.hypot(np.fft.fftfreq(shape[0])[:, None], np.fft.fftfreq(shape[1]))
        values = np.fft.ifft2(np.fft.fft2(values) / np.sqrt(k + 0.004)).real
    return values / values.std()


def drift(rng: Random, x: Array, y: Array) -> Array:
    """Return a tilt, slow waves and an offset of each line, in units of the noise."""
    waves = sum(
        rng.uniform(1, 4) * np.sin((x * np.cos(a) + y * np.sin(a)) / rng.uniform(10, 25) + 7 * a)
        for a in rng.uniform(0, 2 * np.pi, 3)
    )
    tilt = rng.normal(0, 10) * x / x.max() + rng.normal(0, 10) * y / y.max()
    return 50 + tilt + waves + rng.normal(0, rng.uniform(0, 1.5), (len(y), 1))


def weld(rng: Random, x: Array, y: Array, kind: str) -> Array:
    """Return a band across the scan, in units of the noise."""
    if kind == "none":
        return 0 * x
    angle = rng.uniform(10, 80) if kind == "oblique" else rng.choice([0, 90])
    middle = Crack(x.max() * rng.uniform(0.3, 0.7), y.max() * rng.uniform(0.3, 0.7), 1, angle)
    u, v = _local(x, y, middle)
    bead = np.exp(-(np.abs(v / rng.uniform(3, 7)) ** rng.choice([2, 4])))
    level = rng.uniform(3, 10) + 0 * x
    if kind == "rippled":
        level += rng.uniform(1, 3) * np.sin(2 * np.pi * u / rng.uniform(2.5, 6))
    if kind == "rough":
        level += rng.uniform(1, 2.5) * noise(rng, x.shape, "coloured")
    return bead * level


def liftoff(rng: Random, x: Array) -> Array:
    """Return a probe's wobble, in units of the noise."""
    wobble = ndimage.gaussian_filter(rng.normal(size=x.shape), 4 / x[0, 1], mode="wrap")
    return 8 * wobble / wobble.std()


def with_height(picture: Array, height: float) -> Array:
    return picture * height / np.abs(picture).max()


def laminate(
    rng: Random,
    x: Array,
    y: Array,
    plies: Sequence[tuple[float, float, float]],
    kind: str = "sine",
    mixing: float = 0.0,
) -> Array:
    """Return plies of (direction in degrees, spacing in mm, amplitude), with no noise.

    `kind` is "sine", "square", "bundles" (each off its place, and of its own strength) or
    "wandering" (each gap is drawn afresh; kept out of development). `mixing` adds their products.
    """
    layers = []
    for angle, spacing, amplitude in plies:
        across = _local(x, y, Crack(0, 0, 1, angle))[1] / spacing + rng.uniform()
        count = int(np.ptp(across)) + 12
        if kind in ("sine", "square"):
            wave = np.sin(2 * np.pi * across)
            layers.append(amplitude * (wave if kind == "sine" else np.sign(wave)))
            continue
        places = np.arange(count) + rng.normal(0, 0.07, count)
        if kind == "wandering":
            places = np.cumsum(rng.normal(1, 0.06, count))
        line = np.linspace(0, count, 60 * count)
        offsets = (line[:, None] - places) / 0.33
        bundles = np.clip(1 - offsets**2, 0, None) @ rng.normal(1, 0.15, count)
        layer = np.interp(across - across.min() + 4, line, bundles)
        layers.append(2 * amplitude * (layer - layer.mean()))
    products = sum(a * b for at, a in enumerate(layers) for b in layers[:at])
    return np.sum(layers, axis=0) + mixing * products
