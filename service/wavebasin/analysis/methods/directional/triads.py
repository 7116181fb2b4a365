"""This module finds directions from the phases at triads of gauges.

The method is the phase-time-path difference of Draycott et al. 2016, 2.3.1.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from wavebasin.waves.types import Bools, Complexes, Floats

SEPARATION_WAVELENGTHS = (0.05, 0.45)  # Goda's limits, which the paper takes over
MIN_HEIGHT_RATIO = 0.15  # a triangle's height over its longest side; any flatter is a line
MIN_WIDTH_RATIO = 0.05  # an array's width over its length, along its principal axes
MAX_TRIADS = 600  # all those of 16 gauges
KERNEL_WIDTH_RAD = np.radians(5)  # about the scatter between sound triads
_GRID = 120  # of 3 degrees, which is finer than the kernel


@dataclass(frozen=True)
class Triads:
    """These are the triads, or sets of three gauges, that are not nearly in line."""

    gauges: NDArray[np.intp]
    """Shape (3, triads)."""
    sides_m: Floats
    """Shape (2, 2, triads): from the first gauge to the second and the third, as x and y."""
    shortest_m: Floats
    longest_m: Floats

    def valid(self, k: Floats) -> Bools:
        """Say, by triad and frequency, whether all three separations suit the wavelength."""
        low, high = (2 * np.pi * share / k for share in SEPARATION_WAVELENGTHS)
        return np.asarray((self.shortest_m[:, None] > low) & (self.longest_m[:, None] < high))

    def reach(self, k: Floats) -> Bools:
        """Say whether each frequency has a valid triad."""
        return np.asarray(self.valid(k).any(axis=0))


@lru_cache(maxsize=8)
def _combinations(count: int) -> NDArray[np.intp]:
    return np.array(list(combinations(range(count), 3)), dtype=np.intp).reshape(-1, 3).T


def find_triads(xy_m: Floats, at_most: int | None = MAX_TRIADS) -> Triads:
    """Find the triads. Of a large array's, keep an even choice from the smallest to the largest."""
    gauges = _combinations(xy_m.shape[1])
    first, second, third = (xy_m[:, row] for row in gauges)
    sides = np.array([second - first, third - first])
    lengths = np.hypot(*np.array([*sides, third - second]).swapaxes(0, 1))
    shortest, longest = lengths.min(axis=0), lengths.max(axis=0)
    keep = np.flatnonzero(np.abs(_twice_area(sides)) > MIN_HEIGHT_RATIO * longest**2)
    if at_most and len(keep) > at_most:
        keep = keep[np.argsort(longest[keep])][np.linspace(0, len(keep) - 1, at_most, dtype=int)]
    return Triads(gauges[:, keep], sides[..., keep], shortest[keep], longest[keep])


def _twice_area(sides_m: Floats) -> Floats:
    """The paper's P, equation 4."""
    (x2, y2), (x3, y3) = sides_m
    return np.asarray(x2 * y3 - x3 * y2)


def is_line(xy_m: Floats) -> bool:
    """Say whether the gauges stand too nearly in one line to tell directions."""
    if xy_m.shape[1] < 3:
        return True
    long, wide = np.linalg.svd(xy_m - xy_m.mean(axis=1, keepdims=True), compute_uv=False)
    return bool(wide <= MIN_WIDTH_RATIO * long)


def triad_directions(triads: Triads, amplitude_m: Complexes) -> Floats:
    """Return each triad's direction at each frequency (equation 3, for waves in exp(iwt - ikx))."""
    phase = np.angle(amplitude_m)
    fall = phase[triads.gauges[0]] - phase[triads.gauges[1:]]
    to_second, to_third = fall - 2 * np.pi * np.rint(fall / (2 * np.pi))
    (x2, y2), (x3, y3) = (triads.sides_m * np.sign(_twice_area(triads.sides_m)))[..., None]
    return np.asarray(np.arctan2(x2 * to_third - x3 * to_second, y3 * to_second - y2 * to_third))


def density_peak(estimates: Floats, valid: Bools) -> Floats:
    """Return the peak of a von Mises kernel density over the valid estimates of each column.

    It is found on a grid and then climbed by mean shift. NaN where none is valid.
    """
    count, sharpness = estimates.shape[1], KERNEL_WIDTH_RAD**-2
    angles, column = estimates[valid], np.nonzero(valid)[1]
    grid = np.linspace(0, 2 * np.pi, _GRID, endpoint=False)
    cell = np.rint(angles / grid[1]).astype(np.intp) % _GRID
    counts = np.bincount(column * _GRID + cell, minlength=count * _GRID).reshape(count, _GRID)
    kernel = np.exp(sharpness * (np.cos(grid[:, None] - grid) - 1))
    peak = grid[(counts @ kernel).argmax(axis=1)]
    cos, sin = np.cos(angles), np.sin(angles)
    for _ in range(4):
        pull = np.exp(sharpness * (cos * np.cos(peak)[column] + sin * np.sin(peak)[column] - 1))
        peak = np.arctan2(*(np.bincount(column, pull * part, count) for part in (sin, cos)))
    return np.where(valid.any(axis=0), peak, np.nan)


def directions(triads: Triads, amplitude_m: Complexes, k: Floats) -> Floats:
    """Return the direction in radians at each frequency, or NaN where no triad is valid."""
    return density_peak(triad_directions(triads, amplitude_m), triads.valid(k))
