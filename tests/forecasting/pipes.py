"""An invented pipe that may burst."""

import numpy as np

from forecasting.engine.failure import Pipes

OD, WALL, TENSILE = 219.1, 12.7, 414


def pipe(model, pressure=8.0, length=np.inf, beta=0.15, count=1):
    values = (model, OD, WALL, length, 241.0, TENSILE, pressure, beta)
    return Pipes(*(np.full(count, value) for value in values))
