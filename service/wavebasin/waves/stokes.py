"""This module gives steep regular waves to third order, at finite depth. Arguments broadcast.

Amplitudes are those of the fundamental. An incident wave travels toward +x.
"""

from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from wavebasin.waves.dispersion import (
    DEEP_WATER_KH,
    GRAVITY_M_S2,
    frequency,
    group_velocity,
    group_velocity_of_k,
    wavenumber,
)
from wavebasin.waves.types import Floats

_NEWTON_STEPS = 8  # each doubles the correct digits, so this leaves some to spare
_Real = TypeVar("_Real", float, Floats)

MOST_THIRD_ORDER = 1.25  # the factor on a height; beyond it Stokes' series no longer converges


def _tanh_kh(k: ArrayLike, depth_m: ArrayLike) -> Floats:
    return np.asarray(np.tanh(np.minimum(np.multiply(k, depth_m), DEEP_WATER_KH)))


def wavenumber_on_current(
    frequency_hz: ArrayLike, depth_m: ArrayLike, current_m_s: float
) -> Floats:
    """Return the linear wavenumber in rad/m on a current that is positive along the wave.

    It is NaN where an opposing current blocks the wave.
    """
    k = wavenumber(frequency_hz, depth_m)
    if not current_m_s:
        return k
    omega = 2 * np.pi * np.asarray(frequency_hz)
    for _ in range(_NEWTON_STEPS):
        intrinsic = 2 * np.pi * frequency(k, depth_m)
        speed = group_velocity_of_k(k, depth_m) + current_m_s
        step = (intrinsic + k * current_m_s - omega) / np.where(speed > 0, speed, np.nan)
        k = np.maximum(k - step, k / 4)
    return np.where(np.abs(step) < 1e-6 * k, k, np.nan)


def self_interaction(k: ArrayLike, depth_m: ArrayLike) -> Floats:
    """Return C in w = w0 (1 + C (ka)^2), with no mean current. It is 1/2 in deep water."""
    t2 = _tanh_kh(k, depth_m) ** 2
    return np.asarray((9 - 10 * t2 + 9 * t2**2) / (16 * t2**2))


def opposing_interaction(k: ArrayLike, depth_m: ArrayLike) -> Floats:
    """Return C for the amplitude of an opposing wave of equal length. It is -1 in deep water.

    With `self_interaction` it sums to Tadjbakhsh and Keller's standing-wave frequency.
    """
    t2 = _tanh_kh(k, depth_m) ** 2
    return np.asarray(-(1 / t2 + 6 + t2) / 8)


def return_current(amplitude_m: ArrayLike, frequency_hz: ArrayLike, depth_m: ArrayLike) -> Floats:
    """Return the negative current in m/s that carries a wave's mass back in a closed basin."""
    speed = 2 * np.pi * np.asarray(frequency_hz) / wavenumber(frequency_hz, depth_m)
    return np.asarray(-GRAVITY_M_S2 * np.square(amplitude_m) / (2 * speed * np.asarray(depth_m)))


def wavenumber_shifts(frequency_hz: ArrayLike, depth_m: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """Return the relative change of a wave's k for each m2 of amplitude squared.

    The three causes: its own amplitude, an opposing wave's, and its own return current. The
    opposing wave's return current gives the last with the other sign.
    """
    k, speed = wavenumber(frequency_hz, depth_m), group_velocity(frequency_hz, depth_m)
    scale = -2 * np.pi * np.asarray(frequency_hz) * k / speed
    return (
        scale * self_interaction(k, depth_m),
        scale * opposing_interaction(k, depth_m),
        -return_current(1.0, frequency_hz, depth_m) / speed,
    )


def steep_wavenumbers(
    frequency_hz: ArrayLike,
    depth_m: ArrayLike,
    a_incident_m: ArrayLike,
    a_reflected_m: ArrayLike = 0.0,
    *,
    returning: bool = True,
) -> tuple[Floats, Floats]:
    """Return the incident and reflected k in rad/m. `returning` includes the return current."""
    k = wavenumber(frequency_hz, depth_m)
    own, opposing, current = wavenumber_shifts(frequency_hz, depth_m)
    incident, reflected = np.square(a_incident_m), np.square(a_reflected_m)
    drift = returning * current * (incident - reflected)
    return (
        k * stretch(own * incident + opposing * reflected + drift),
        k * stretch(own * reflected + opposing * incident - drift),
    )


def stretch(shift: _Real) -> _Real:
    """Return the factor on k for a relative shift, bounded where the expansion no longer holds."""
    bounded = (abs(shift + 0.3) - abs(shift - 0.3)) / 2  # a clip that is quick on a float too
    # The shift is itself proportional to the new k, which a longer wave lowers.
    return 1 + bounded / (1 + abs(bounded))


def bound_second_harmonic(amplitude_m: ArrayLike, k: ArrayLike, depth_m: ArrayLike) -> Floats:
    """Return the amplitude in m of the harmonic that travels with the wave, at 2k and 2w."""
    tanh = _tanh_kh(k, depth_m)
    return np.asarray(np.multiply(k, np.square(amplitude_m)) * (3 - tanh**2) / (4 * tanh**3))


def crest_to_trough(amplitude_m: ArrayLike, k: ArrayLike, depth_m: ArrayLike) -> Floats:
    """Return the wave height in m. In deep water it is Bonnefoy's 2a (1 + 3/8 (ka)^2)."""
    t2 = _tanh_kh(k, depth_m) ** 2
    s = (1 - t2) / (1 + t2)  # sech 2kh, as in Fenton 1985
    third = 3 * (1 + 3 * s + 3 * s**2 + 2 * s**3) / (8 * (1 - s) ** 3)
    return np.asarray(2 * np.multiply(amplitude_m, 1 + third * np.multiply(k, amplitude_m) ** 2))


def third_order_height(amplitude_m: float, k: float, depth_m: float) -> float | None:
    """Return `crest_to_trough`, or None for waves so long that Stokes' series diverges."""
    height_m = float(crest_to_trough(amplitude_m, k, depth_m))
    return height_m if height_m < 2 * amplitude_m * MOST_THIRD_ORDER else None
