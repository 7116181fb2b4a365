"""This module gives a plane paddle's wave height over stroke (Biésel and Suquet 1951).

The theory is linear.
"""

import numpy as np

from wavebasin.waves.dispersion import DEEP_WATER_KH
from wavebasin.waves.types import Floats


def piston_transfer(k: Floats, depth_m: float) -> Floats:
    """Return a piston's height over stroke. It goes from kh in shallow water to 2 in deep water."""
    kh = np.minimum(k * depth_m, DEEP_WATER_KH)
    return np.asarray(4 * np.sinh(kh) ** 2 / (np.sinh(2 * kh) + 2 * kh))


def flap_transfer(k: Floats, depth_m: float, hinge_m: float = 0) -> Floats:
    """Return a flap's height over stroke, for a hinge `hinge_m` above the bed.

    The stroke is that at the still-water level.
    """
    kh, wetted = k * depth_m, k * (depth_m - hinge_m)
    # (cosh kh - cosh k hinge) / sinh kh, in a form that does not overflow
    lacking = np.expm1(-wetted) * np.expm1(wetted - 2 * kh) / -np.expm1(-2 * kh)
    return np.asarray(piston_transfer(k, depth_m) * (1 - lacking / wetted))
