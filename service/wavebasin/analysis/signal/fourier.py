"""This module gives lengths that suit the FFT, and a plain spectrum."""

import numpy as np

from wavebasin.analysis.signal.batches import batches
from wavebasin.analysis.signal.trend import detrend
from wavebasin.waves.types import Floats

_ANY_SIZE = 2**14  # beyond it, a length with a large prime factor costs much time and memory


def fast_size(least: int) -> int:
    """Return the next length with no large prime factor, which the FFT needs to be fast."""
    step = 1 << max(least.bit_length() - 5, 0)
    return step * next(m for m in (16, 18, 20, 24, 25, 27, 30, 32) if m * step >= least)


def padded_size(count: int) -> int:
    """Return the length at which to transform so many samples."""
    return count if count <= _ANY_SIZE else fast_size(count)


def summed_power(samples: Floats) -> tuple[Floats, Floats]:
    """Return cycles per record, and the detrended rows' summed power at each, to any scale."""
    size = fast_size(count := samples.shape[1])
    squares = (np.abs(np.fft.rfft(detrend(rows), size)) ** 2 for rows in batches(samples))
    power = np.asarray(sum(each.sum(axis=0) for each in squares))
    return np.arange(len(power), dtype=float) * (count / size), power
