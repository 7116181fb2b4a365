"""A solitary wave is one crest above the still water, which keeps its shape."""

import numpy as np
from numpy.typing import ArrayLike

from wavebasin.waves.dispersion import GRAVITY_M_S2
from wavebasin.waves.types import Floats

HIGHEST = 0.78  # of the depth: McCowan's limit, beyond which it breaks


def solitary_speed(height_m: ArrayLike, depth_m: ArrayLike) -> Floats:
    """Return a solitary wave's speed in m/s, to Grimshaw's third order."""
    share = np.clip(np.divide(height_m, depth_m), 0, HIGHEST)
    froude2 = 1 + share - share**2 / 20 - 3 * share**3 / 70
    return np.asarray(np.sqrt(GRAVITY_M_S2 * np.asarray(depth_m) * froude2))


def solitary_rate(height_m: float, depth_m: float) -> float:
    """Return Boussinesq's rate r in 1/s, with which a gauge reads H sech^2(r t)."""
    return float(np.sqrt(0.75 * height_m / depth_m**3) * solitary_speed(height_m, depth_m))
