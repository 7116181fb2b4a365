"""This module says when fronts pass a gauge (Bonnefoy 2010), counted from the paddle's start."""

import numpy as np
from numpy.typing import ArrayLike

from wavebasin.waves.dispersion import group_velocity
from wavebasin.waves.types import Floats

FRONT_NAMES = ("incident", "reflected", "re-reflected", "second reflection")
FREE_FRONT_NAMES = (
    "free from the wavemaker",
    "free from the wavemaker, reflected",
    "free from the reflector",
    "free from the reflector, re-reflected",
)
SETTLING_PERIODS = 2.0  # a judgement of a usual ramp; longer would waste the steady time


def path_length(front: int, x_m: ArrayLike, length_m: float) -> Floats:
    """Return how far in m front 0, 1, 2, ... has travelled at x: x, 2L - x, 2L + x, 4L - x, ..."""
    return np.asarray(2 * length_m * ((front + 1) // 2) + (-1) ** front * np.asarray(x_m, float))


def arrival_times(
    frequency_hz: ArrayLike, depth_m: float, x_m: ArrayLike, length_m: float
) -> Floats:
    """Return the times in s of the four fronts of `FRONT_NAMES`, along a new first axis."""
    speed = group_velocity(frequency_hz, depth_m)
    return np.array([path_length(n, x_m, length_m) / speed for n in range(len(FRONT_NAMES))])


def free_arrival_times(
    frequency_hz: ArrayLike, depth_m: float, x_m: ArrayLike, length_m: float
) -> Floats:
    """Return the times in s of `FREE_FRONT_NAMES`, the free second harmonics of `frequency_hz`."""
    x = np.asarray(x_m, float)
    speed = group_velocity(2 * np.asarray(frequency_hz), depth_m)
    born_s = length_m / group_velocity(frequency_hz, depth_m)
    return np.array(
        [
            x / speed,
            (2 * length_m - x) / speed,
            born_s + (length_m - x) / speed,
            born_s + (length_m + x) / speed,
        ]
    )


def settling_time(frequency_hz: ArrayLike, depth_m: float, distance_m: ArrayLike) -> Floats:
    """Return how many s a front takes to clear: a ramp, or the front's spread if that is longer."""
    ramp_s = SETTLING_PERIODS / np.asarray(frequency_hz, dtype=float)
    return np.asarray(np.maximum(ramp_s, front_width(frequency_hz, depth_m, distance_m)))


def front_width(frequency_hz: ArrayLike, depth_m: float, distance_m: ArrayLike) -> Floats:
    """Return the time in s over which dispersion has spread a sudden start, after `distance_m`.

    This is the Fresnel time, sqrt(pi D |k''|) with k'' = d2k/dw2: the amplitude is half the
    final one at the front's arrival, and first reaches it about 0.8 of this time later.
    """
    f = np.asarray(frequency_hz, dtype=float)
    slowness_step = 1 / group_velocity(1.01 * f, depth_m) - 1 / group_velocity(0.99 * f, depth_m)
    return np.asarray(np.sqrt(np.abs(slowness_step * np.asarray(distance_m)) / (0.04 * f)))
