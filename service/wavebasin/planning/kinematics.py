"""This module gives the orbital motion by Airy's theory and by Exponentially Reduced Reflection."""

import math

import numpy as np

from wavebasin.model.plan import Kinematics, Orbits
from wavebasin.waves.orbits import airy_diameters, err_diameters
from wavebasin.waves.types import Floats

LEVELS = 21  # which include the quarter depths


def kinematics(height_m: float, period_s: float, wavelength_m: float, depth_m: float) -> Kinematics:
    k, omega = 2 * math.pi / wavelength_m, 2 * math.pi / period_s
    z_m = np.linspace(0, -depth_m, LEVELS)
    # Airy's profile is carried on to the moving surface. ERR's orbits are centred on still water.
    surface_m, _ = airy_diameters(height_m, k, depth_m, [height_m / 2, -height_m / 2])
    err_m = err_diameters(height_m, k, depth_m, z_m)
    return Kinematics(
        height_m=height_m,
        wavelength_m=wavelength_m,
        z_m=z_m.tolist(),
        airy=_orbits(*airy_diameters(height_m, k, depth_m, z_m), surface_m, omega),
        err=_orbits(*err_m, err_m[0][[0, 0]], omega),
        err_mirrored_diameter_m=height_m * math.exp(-2 * k * depth_m),
    )


def _orbits(horizontal_m: Floats, vertical_m: Floats, surface_m: Floats, omega: float) -> Orbits:
    """From diameters; `surface_m` holds the horizontal ones at the crest and at the trough."""
    return Orbits(
        surface_height_m=vertical_m[0],
        crest_velocity_m_s=surface_m[0] * omega / 2,
        trough_velocity_m_s=surface_m[1] * omega / 2,
        horizontal_diameter_m=horizontal_m.tolist(),
        vertical_diameter_m=vertical_m.tolist(),
        horizontal_velocity_m_s=(horizontal_m * omega / 2).tolist(),
        vertical_velocity_m_s=(vertical_m * omega / 2).tolist(),
        horizontal_acceleration_m_s2=(horizontal_m * omega**2 / 2).tolist(),
        vertical_acceleration_m_s2=(vertical_m * omega**2 / 2).tolist(),
    )
