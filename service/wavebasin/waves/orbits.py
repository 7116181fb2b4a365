"""This module gives the water's orbits under a regular wave over a level bed.

`z_m` is measured upward from still water.

Each function gives the horizontal and the vertical diameter in m. Times w / 2 they are the
amplitudes of velocity, and times w^2 / 2 those of acceleration.
"""

import numpy as np
from numpy.typing import ArrayLike

from wavebasin.waves.types import Floats


def err_diameters(
    deep_height_m: float, k: float, depth_m: float, z_m: ArrayLike
) -> tuple[Floats, Floats]:
    """Return the orbits by Exponentially Reduced Reflection, which is not an established theory.

    It is from Büsching and Büsching 2023.

    The circles of a deep-water wave are added to their mirror images in the bed.
    """
    z = np.asarray(z_m, dtype=float)
    direct, mirrored = np.exp(k * z), np.exp(-k * (2 * depth_m + z))
    return deep_height_m * (direct + mirrored), deep_height_m * (direct - mirrored)


def airy_diameters(
    height_m: float, k: float, depth_m: float, z_m: ArrayLike
) -> tuple[Floats, Floats]:
    """Return H cosh k(z + h) / sinh kh and H sinh k(z + h) / sinh kh, without overflow."""
    return err_diameters(height_m / -np.expm1(-2 * k * depth_m), k, depth_m, z_m)
