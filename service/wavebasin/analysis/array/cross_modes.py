"""This module finds which cross-modes an array can tell from the waves along the flume."""

import math
from dataclasses import dataclass

import numpy as np

from wavebasin.analysis.array.solve import MAX_CONDITION
from wavebasin.waves.cross_modes import mode_shape, mode_wavenumber
from wavebasin.waves.types import Complexes, Floats

LEAST_CONTRAST = 0.15  # a mode's spread over the gauges; with less, it looks like a plane wave


def visible_modes(y_m: Floats, width_m: float | None, k: float) -> list[int] | None:
    """Return the cross-modes to fit at wavenumber `k`: the first, and all that travel.

    Modes that the gauges do not see are left out. There are none if the gauges stand on one line or
    outside the flume, or are too few: each mode travels both ways, and so needs two gauges.
    """
    if not width_m or np.abs(y_m).max() > width_m / 2 + 1e-9 or np.ptp(y_m) == 0:
        return None
    if (travelling := int(k * width_m / np.pi)) > len(y_m):
        return None
    numbers = np.arange(1, max(travelling, 1) + 1)
    seen = numbers[mode_shape(numbers[:, None], y_m, width_m).std(axis=1) > LEAST_CONTRAST]
    return seen.tolist() if 0 < 2 * len(seen) <= len(y_m) - 2 else None


@dataclass(frozen=True)
class CrossModes:
    """These are the modes that travel at one frequency, as far as the gauges tell them apart."""

    without: Complexes
    """Shape (gauges, gauges): takes out of the gauges' amplitudes all that the modes could be."""
    inverse: Complexes
    """The matrix from the misfit of the plane waves to the modes' amplitudes at the wall."""
    rank: int
    """How many gauges' readings are used up by fitting the modes."""


def cross_modes_of(
    planes: Complexes, x_m: Floats, y_m: Floats, width_m: float | None, k: float
) -> CrossModes | None:
    """Return the cross-modes, or None if the gauges cannot tell them from the plane waves.

    `planes` has the shape (gauges, 2).
    """
    if not width_m or not (numbers := visible_modes(y_m, width_m, k)):
        return None
    along = mode_wavenumber(numbers, k, width_m)
    forward = mode_shape(numbers, y_m[:, None], width_m) * np.exp(-1j * np.outer(x_m, along))
    modes = np.hstack([forward, forward.conj()]) * np.tile(along > 0, 2)
    least = math.sqrt(len(x_m)) / MAX_CONDITION
    # Near its cut-off a mode looks the same both ways, and then counts once.
    seen, sizes, made_of = np.linalg.svd(modes, full_matrices=False)
    rank = int(np.sum(sizes > least / 2))
    without = np.eye(len(x_m)) - seen[:, :rank] @ seen[:, :rank].conj().T
    if np.linalg.svd(without @ planes, compute_uv=False)[-1] < least:
        return None
    return CrossModes(without, (seen[:, :rank] / sizes[:rank] @ made_of[:rank]).conj().T, rank)
