"""This module gives the second-order waves that a steep sea carries at its sum frequencies.

They travel faster than free waves of the same frequency, and a fit of free waves reads part of
them as reflection. Theory gives their shape, and the gauges their size.
"""

import math
from dataclasses import dataclass
from functools import reduce
from typing import Self

import numpy as np

from wavebasin.analysis.array.response import power, single
from wavebasin.analysis.signal.fourier import fast_size
from wavebasin.analysis.signal.transform import Transform, envelope, from_envelope
from wavebasin.waves.second_order import sum_transfer
from wavebasin.waves.types import Complexes

NODES = 24  # the transfer is smooth, and is interpolated between them
LOWEST_CARRIER = 0.65  # of the peak frequency; below it the waves are mostly bound themselves
LEAST_SIGMAS = 3.0  # so that a linear sea seldom gets a correction
MOST_SIZE = 1.5  # of what theory gives: more is something else
STRONG_REFLECTION = 0.4  # below this K_r the reflected waves carry under a sixth as much


@dataclass(frozen=True)
class BoundWaves:
    carriers: slice
    """The bins of the free waves whose sums fall in the band, as far as they count."""
    start: int
    """The bin of the lowest sum. Bins count from the first that is analysed."""
    unit: Complexes
    """Shape (1 or 2, gauges, carriers): what the gauges read of them, times their weights."""
    size: float = 1

    @classmethod
    def of(cls, spectra: Transform, bins: slice, unit: Complexes, peak_hz: float) -> Self | None:
        """Prepare the bound waves, or return None if no sum falls in `bins`.

        `unit` covers all bins.

        In each pair that matters one wave is near the peak, and then its transfer is a product of
        one weight for each wave. That makes the sums a square in time.
        """
        first = max(bins.start, round(LOWEST_CARRIER * peak_hz / spectra.step_hz))
        if bins.stop - 2 * first < 2:
            return None
        f = spectra.frequency_hz(slice(first, bins.stop - first))
        nodes_hz = np.append(peak_hz, f[0] + np.arange(NODES) * ((f[-1] - f[0]) / (NODES - 1)))
        with_peak = sum_transfer(nodes_hz, peak_hz, spectra.window.depths_m.mean())
        weights = with_peak[1:] / np.sqrt(with_peak[0] * spectra.scale)
        carriers = slice(first - bins.start, bins.stop - first - bins.start)
        weighted = unit[..., carriers] * single(np.interp(f, nodes_hz[1:], weights))
        return cls(carriers, 2 * first - bins.start, weighted)

    def at_gauges(self, waves: Complexes) -> Complexes:
        """Return the bound waves at the gauges, from the free amplitudes in the same bins."""
        kinds, gauges, count = self.unit.shape
        steps = fast_size(2 * count)
        scaled = waves[:kinds, None, self.carriers] * math.sqrt(self.size * steps)
        in_time = envelope(self.unit * single(scaled), steps)
        in_time *= in_time
        bound = np.zeros((gauges, waves.shape[1]), in_time.dtype)
        bound[:, self.start :] = from_envelope(reduce(np.add, in_time))[:, :count]
        return bound


def fitted_size(padding: float, *evidence: tuple[Complexes, Complexes]) -> tuple[float, float]:
    """Return the bound waves' size over theory's, and how large they could be if none show.

    Each piece of `evidence` is what theory's would add to some amplitudes, and those amplitudes.
    Nothing else in them keeps step with the bound waves.
    """
    weight = weighted = 0.0
    for effect, found in evidence:
        squares = power(effect).astype(float)
        if (total := float(squares.sum())) > 1e-30:
            size = float(np.vdot(effect, found).real) / total
            variance = padding * np.vdot(squares, power(found - size * effect)) / total**2 + 1e-12
            weight, weighted = weight + 1 / variance, weighted + size / variance
    if not weight:
        return 0, 0
    size, sigma = weighted / weight, math.sqrt(1 / weight)
    if size > max(LEAST_SIGMAS * sigma, 0.1):
        return min(size, MOST_SIZE), 0
    return 0, min(max(size + 2 * sigma, 0), 1)
