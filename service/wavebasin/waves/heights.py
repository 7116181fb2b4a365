"""This module says how often wave heights are exceeded."""

import math

import numpy as np

from wavebasin.waves.types import Floats

BREAKING_EXPONENT = 3.6  # of the Weibull law of the highest waves; Rayleigh's is 2


def battjes_groenendijk(height_m: Floats, m0_m2: float, depth_m: float, slope: float = 0) -> Floats:
    """Return the share of waves at least this high on a shallow foreshore.

    The distribution is that of Battjes and Groenendijk 2000.

    Rayleigh's law holds up to a height that the depth sets, and a steeper Weibull law above it.
    `slope` is the bed's rise over its run.
    """
    from scipy.special import gammainc, gammaincc

    rms_m = (2.69 + 3.24 * math.sqrt(m0_m2) / depth_m) * math.sqrt(m0_m2)
    turning_m, order = (0.35 + 5.8 * slope) * depth_m, 1 + 2 / BREAKING_EXPONENT
    # The two laws meet at `turning_m`, and together have the rms height. That fixes their scale.
    at_turn = (turning_m / rms_m) ** 2 * np.geomspace(1e-4, 1, 200)
    below = gammainc(2, at_turn) / at_turn
    above = math.gamma(order) * gammaincc(order, at_turn) / at_turn ** (order - 1)
    target = -2 * math.log(rms_m / turning_m)
    scale = np.exp(np.interp(target, -np.log(below + above), np.log(at_turn)))
    ratio = height_m / turning_m
    return np.asarray(np.exp(-scale * ratio ** np.where(ratio < 1, 2, BREAKING_EXPONENT)))
