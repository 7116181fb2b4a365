"""This module takes offset and drift out of samples."""

from functools import lru_cache

import numpy as np

from wavebasin.analysis.signal.decimate import block_means
from wavebasin.waves.types import Floats

_MOST_POINTS = 8192  # a longer line is fitted to block means


@lru_cache(maxsize=16)
def _bell(count: int, precision: np.dtype[np.float64]) -> tuple[Floats, Floats]:
    """The constant and the ramp from -1 to 1, and the weights that give the share of each."""
    line = np.ones((2, count), precision)
    line[1] = ramp = np.arange(1 - count, count, 2).astype(precision) / max(count - 1, 1)
    weights = line * (1 - ramp**2) ** 2
    weights /= np.vecdot(weights, line)[:, None]
    return line, weights


def levelled(rows: Floats) -> Floats:
    """Subtract a line from each row. It is fitted under a taper, or the waves would tilt it."""
    count, precision = rows.shape[1], np.result_type(rows, np.float32)
    factor = 1 if count <= _MOST_POINTS else 8 * count // _MOST_POINTS
    means = block_means(rows, factor)
    line, weights = _bell(means.shape[1], precision)
    if factor > 1:
        line, middle = np.ones((2, count), precision), (count + count % factor - 1) / 2
        line[1] = (np.arange(count, dtype=precision) - middle) * (2 / factor / (means.shape[1] - 1))
    fitted: Floats = np.vecdot(means[:, None], weights) @ line
    return np.subtract(rows, fitted, out=fitted)


def detrend(samples: Floats) -> Floats:
    """Return each row less its least-squares line."""
    n = samples.shape[-1]
    ramp = np.arange(n, dtype=np.result_type(samples, np.float32)) - (n - 1) / 2
    line = np.multiply.outer(samples @ ramp / max(n * (n**2 - 1) / 12, 1e-300), ramp)
    line += samples.mean(axis=-1, keepdims=True)
    return np.asarray(np.subtract(samples, line, out=line))


def mean_variance(rows: Floats) -> float:
    """Return the rows' mean variance, without the copies that NumPy's `var` makes.

    Double precision has digits enough for an offset.
    """
    count = rows.shape[1]
    means = rows @ np.full(count, 1 / count)
    return max(float(np.mean(np.vecdot(rows, rows) / count - means**2)), 0)
