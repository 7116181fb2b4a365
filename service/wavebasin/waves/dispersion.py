"""This module gives linear dispersion at finite depth.

Arguments broadcast; frequencies must be positive.
"""

import numpy as np
from numpy.typing import ArrayLike

from wavebasin.waves.types import Floats

GRAVITY_M_S2 = 9.81
DEEP_WATER_KH = 20.0  # tanh is 1 to rounding here, and sinh of its multiples still fits a float


def wavenumber(frequency_hz: ArrayLike, depth_m: ArrayLike) -> Floats:
    """Return the wavenumber in rad/m that solves w^2 = g k tanh(kh)."""
    depth = np.asarray(depth_m, dtype=float)
    deep_kh = (2 * np.pi * np.asarray(frequency_hz, dtype=float)) ** 2 * depth / GRAVITY_M_S2
    kh = deep_kh / np.sqrt(np.tanh(deep_kh))  # Eckart's start, within 5%
    for _ in range(3):  # Newton
        tanh = np.tanh(kh)
        kh = kh - (kh * tanh - deep_kh) / (tanh + kh * (1 - tanh**2))
    return np.asarray(kh / depth)


def frequency(k: ArrayLike, depth_m: ArrayLike) -> Floats:
    """Return the frequency in Hz of a wave with wavenumber `k` in rad/m."""
    k = np.asarray(k, dtype=float)
    return np.asarray(np.sqrt(GRAVITY_M_S2 * k * np.tanh(k * np.asarray(depth_m))) / (2 * np.pi))


def group_velocity(frequency_hz: ArrayLike, depth_m: ArrayLike) -> Floats:
    """Return the speed of a wave front in m/s."""
    return group_velocity_of_k(wavenumber(frequency_hz, depth_m), depth_m)


def group_velocity_of_k(k: Floats, depth_m: ArrayLike) -> Floats:
    """Return the group velocity in m/s, relative to the water, from a wavenumber in rad/m."""
    kh = k * np.asarray(depth_m)
    tanh = np.tanh(kh)
    return np.asarray((tanh + kh * (1 - tanh**2)) * np.sqrt(GRAVITY_M_S2 / (4 * k * tanh)))
