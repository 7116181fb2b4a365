"""This module decides which directions are the incident sea, and which its reflection.

A reflection keeps the width of the sea. So two bells of one width are fitted to the energy, and
they share the directions in which they overlap.
"""

import math
from typing import NamedTuple

import numpy as np

from wavebasin.analysis.methods.directional.field import resultant, wrap
from wavebasin.analysis.methods.spread.fit import DIRECTIONS_RAD, STEP_RAD
from wavebasin.waves.types import Floats

LEAST_APART_RAD = math.radians(80)  # a lobe nearer than this is a second incident sea, as for SPAIR
GLANCING_RAD = math.radians(45)  # or, down to this, it may be a glancing reflection
DISTINCT = 2.2  # widths apart, from where two equal bells show a dip between them
ALIKE = 0.5  # in energy, a K_r of 0.7: a lobe this strong may as well be the incident one
ROUNDS = 20


class _Lobes(NamedTuple):
    log_likelihood: float
    share: Floats
    """The weaker lobe's share of each direction."""
    ratio: float
    """The weaker lobe's energy over the stronger one's."""
    main_rad: float
    other_rad: float
    width_rad: float


def reflected_share(energy: Floats, toward_rad: float, wall_rad: float | None) -> Floats:
    """Return the reflected share of each direction.

    Before a wall of known angle, the reflection is the sea's mirror image. Without one,
    `toward_rad` says which lobe is the incident one if they are alike.
    """
    if wall_rad is not None:
        lobes = _fitted(energy, wall_rad, 0, wall_rad)
        swapped = math.cos(lobes.main_rad - wall_rad) < 0
    else:
        lobes = _likeliest(energy, LEAST_APART_RAD)
        main, other = (math.cos(rad - toward_rad) for rad in (lobes.main_rad, lobes.other_rad))
        swapped = other > main and lobes.ratio > ALIKE
    return 1 - lobes.share if swapped else lobes.share


def glancing_ratio(energy: Floats) -> float:
    """Return K_r squared if a weak lobe beside the sea is its reflection, or 0 without one."""
    lobes = _likeliest(energy, GLANCING_RAD)
    apart_rad = abs(float(wrap(lobes.other_rad - lobes.main_rad)))
    beside = DISTINCT * lobes.width_rad < apart_rad < LEAST_APART_RAD
    return lobes.ratio if beside and lobes.ratio < ALIKE else 0


def _likeliest(energy: Floats, least_apart_rad: float) -> _Lobes:
    mean_rad = float(np.angle(resultant(DIRECTIONS_RAD, energy)))
    fits = (
        _fitted(energy, mean_rad + turn, least_apart_rad) for turn in np.radians([0, -60, 60, 90])
    )
    return max(fits, key=lambda lobes: lobes.log_likelihood)


def _fitted(
    energy: Floats, first_rad: float, least_apart_rad: float, wall_rad: float | None = None
) -> _Lobes:
    """By expectation and maximisation, starting from the half circle around `first_rad`."""
    share: Floats = (np.cos(DIRECTIONS_RAD - first_rad) < 0).astype(float)
    energy = energy / energy.sum()
    for _ in range(ROUNDS):
        share = share if energy @ share < 0.5 else 1 - share
        parts = np.array([energy * (1 - share), energy * share])
        main_rad, other_rad = np.angle(parts @ np.exp(1j * DIRECTIONS_RAD)).tolist()
        apart_rad = math.remainder(other_rad - main_rad, math.tau)
        other_rad = main_rad + math.copysign(max(abs(apart_rad), least_apart_rad), apart_rad)
        if wall_rad is not None:
            other_rad = math.pi + 2 * wall_rad - main_rad
        squares = wrap(DIRECTIONS_RAD - np.array([[main_rad], [other_rad]])) ** 2
        variance, sizes = np.vdot(parts, squares) + STEP_RAD**2 / 12, parts.sum(axis=1) + 1e-12
        logs = np.log(sizes / math.sqrt(variance))[:, None] - squares / (2 * variance)
        both = np.logaddexp(*logs)
        share = np.exp(logs[1] - both)
    ratio = sizes[1] / sizes[0]
    return _Lobes(float(energy @ both), share, ratio, main_rad, other_rad, math.sqrt(variance))
