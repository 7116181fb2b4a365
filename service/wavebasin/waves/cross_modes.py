"""Cross-modes slosh from wall to wall of a flume while they travel along it.

Arguments broadcast.
"""

import numpy as np
from numpy.typing import ArrayLike

from wavebasin.waves.types import Floats


def mode_shape(number: ArrayLike, y_m: ArrayLike, width_m: float) -> Floats:
    """Return a mode's elevation over that at the wall, with y from the centre line."""
    return np.asarray(np.cos(np.pi * np.asarray(number) * (np.asarray(y_m) / width_m + 0.5)))


def mode_wavenumber(number: ArrayLike, k: ArrayLike, width_m: float) -> Floats:
    """Return a mode's wavenumber along the flume in rad/m, or 0 if it does not travel.

    `k` is the wavenumber of a plane wave of the same frequency.
    """
    across = np.pi * np.asarray(number) / width_m
    return np.asarray(np.sqrt(np.maximum(np.square(k) - across**2, 0)))
