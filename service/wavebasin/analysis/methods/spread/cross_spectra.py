"""This module gives the gauges' cross-spectra, in narrow cells and in bands of such cells.

The frequencies of one cell share a wavenumber.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from wavebasin.analysis.methods.directional.field import Field
from wavebasin.waves.types import Complexes, Floats

CELL_WIDTH = 0.025  # of the frequency: one wavenumber then errs about as much as the gauges do
BAND_WIDTH = 0.12  # of the frequency: a sea's directions and its K_r change little within it
BAND_BINS = 48  # at least; fewer leave a band's directions to chance


@dataclass(frozen=True)
class CrossSpectra:
    """This holds the cross-spectra. Cells run along the first axis."""

    bins: Field
    cells: Field
    """A field with the mean frequency and wavenumber of each cell, and no amplitudes."""
    matrix: Complexes
    """Shape (cells, gauges, gauges), scaled to a mean of 1 on each diagonal."""
    variance_m2: Floats
    count: Floats
    """The number of independent bins in each cell."""
    peak_hz: float
    cell_of_bin: NDArray[np.intp]
    band_of_cell: NDArray[np.intp]

    @classmethod
    def of(cls, bins: Field, step_hz: float, independent: float, peak_hz: float) -> Self:
        """Gather the bins into cells. `independent` is the share of bins that are independent."""
        f, power_m2 = bins.frequency_hz, bins.power_m2 + 1e-300
        bands = _edges(f / step_hz, 0, len(f), BAND_WIDTH, round(BAND_BINS / independent))
        cells = [_edges(f / step_hz, *band, CELL_WIDTH, 1)[:-1] for band in pairwise(bands)]
        starts = np.concatenate(cells)
        sizes, total_m2 = np.diff(starts, append=len(f)), np.add.reduceat(power_m2, starts)
        parts = np.split(bins.amplitude_m, starts[1:], axis=1)
        mean_hz, k, drift = (
            np.add.reduceat(values * power_m2, starts) / total_m2
            for values in (f, bins.k, bins.drift)
        )
        return cls(
            bins,
            Field(mean_hz, bins.amplitude_m[:, starts] * 0, bins.xy_m, bins.middle_m, k, drift),
            np.array([z @ z.conj().T for z in parts]) / total_m2[:, None, None],
            total_m2 / 2,
            sizes * independent,
            peak_hz,
            np.repeat(np.arange(len(starts)), sizes),
            np.repeat(np.arange(len(cells)), [len(band) for band in cells]),
        )

    def by_band(self, values: Floats) -> Floats:
        """Sum the values over each band's cells."""
        return np.add.reduceat(values, np.flatnonzero(np.diff(self.band_of_cell, prepend=-1)))


def _edges(number: Floats, first: int, end: int, width: float, least: int) -> list[int]:
    """Return the edges of stretches that widen with frequency. A short last one is merged."""
    edges = [first]
    while edges[-1] < end:
        size = max(least, int(width * number[edges[-1]]))
        edges.append(end if end - edges[-1] < 1.5 * size else edges[-1] + size)
    return edges
