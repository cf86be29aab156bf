"""A small invented scan, which is quicker to search than the example."""

import io

import eddy_scans as scans
import numpy as np

from eddy.examples import PITCH_MM
from eddy.files import File


def two_cracks():
    x, y = scans.plane((40, 28), PITCH_MM)
    values = scans.noise(np.random.default_rng(0), x.shape)
    for crack in (scans.Crack(11, 14, 12, 70), scans.Crack(29, 14, 10, -30)):
        values += scans.with_height(scans.drawn(x, y, crack), 5)
    out = io.BytesIO()
    np.savetxt(out, values, "%.2f", ",")
    return File("weld.csv", out.getvalue())
