"""Waves that slosh from wall to wall of a flume while they travel along it. Arguments broadcast."""

import numpy as np
from numpy.typing import ArrayLike

from wavebasin.waves.types import Floats


def mode_shape(number: ArrayLike, y_m: ArrayLike, width_m: float) -> Floats:
    """The elevation over that at the wall, with y from the centre line."""
    return np.asarray(np.cos(np.pi * np.asarray(number) * (np.asarray(y_m) / width_m + 0.5)))


def mode_wavenumber(number: ArrayLike, k: ArrayLike, width_m: float) -> Floats:
    """Along the flume, in rad/m, where a plane wave has `k`. 0 if the mode does not travel."""
    across = np.pi * np.asarray(number) / width_m
    return np.asarray(np.sqrt(np.maximum(np.square(k) - across**2, 0)))
