"""This module gives the second-order bound waves of two trains at finite depth (Dalzell 1999).

Two trains with complex amplitudes a1 and a2, travelling the same way, carry the bound waves
`sum_transfer * a1 * a2` at f1 + f2, with wavenumber k1 + k2, and
`difference_transfer * a1 * conj(a2)` at f1 - f2, with wavenumber k1 - k2.
Each pair counts once. A train's own second harmonic is half of `sum_transfer(f, f) * a**2`.
"""

import numpy as np
from numpy.typing import ArrayLike

from wavebasin.waves.dispersion import DEEP_WATER_KH, GRAVITY_M_S2, wavenumber
from wavebasin.waves.types import Floats


def sum_transfer(f1_hz: ArrayLike, f2_hz: ArrayLike, depth_m: ArrayLike) -> Floats:
    """Return the transfer to the sum frequency in 1/m. It is (k1 + k2) / 2 in deep water."""
    return _transfer(f1_hz, f2_hz, depth_m, 1)


def difference_transfer(f1_hz: ArrayLike, f2_hz: ArrayLike, depth_m: ArrayLike) -> Floats:
    """Return the transfer to the difference frequency in 1/m, for frequencies that differ.

    It is negative, because the water stands low under a group.
    """
    return _transfer(f1_hz, f2_hz, depth_m, -1)


def _transfer(f1_hz: ArrayLike, f2_hz: ArrayLike, depth_m: ArrayLike, sign: int) -> Floats:
    depth = np.asarray(depth_m, dtype=float)
    w1, w2 = 2 * np.pi * np.asarray(f1_hz), sign * 2 * np.pi * np.asarray(f2_hz)
    k1, k2 = wavenumber(f1_hz, depth), wavenumber(f2_hz, depth)
    kh1, kh2 = np.minimum(k1 * depth, DEEP_WATER_KH), np.minimum(k2 * depth, DEEP_WATER_KH)
    forced = (w1 + w2) ** 2
    free = GRAVITY_M_S2 * (k1 + sign * k2) * np.tanh((k1 + sign * k2) * depth)
    surface = w1 * w2 * (1 - sign / (np.tanh(kh1) * np.tanh(kh2))) * (forced + free)
    bed = (w1 + w2) * (w1**3 / np.sinh(kh1) ** 2 + w2**3 / np.sinh(kh2) ** 2)
    return np.asarray((w1**2 + w2**2 + (bed - surface) / (forced - free)) / (2 * GRAVITY_M_S2))
