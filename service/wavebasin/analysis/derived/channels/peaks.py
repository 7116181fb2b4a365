"""This module finds one trough and one peak for each cycle of a channel."""

import numpy as np

from wavebasin.analysis.signal.crossings import crossings
from wavebasin.analysis.signal.stretches import runs
from wavebasin.waves.types import Floats

LEAST_FOR_2PC = 50  # of fewer peaks, 2% is less than one
SMOOTHING = 0.2  # periods, three times over: 82% of the waves pass, and under 2% from 4 f on


def cycles(blocks: Floats, mean: float, rate_hz: float, wave_period_s: float | None) -> Floats:
    """Return each cycle's trough, peak and length in s, by down-crossing. No cycle spans a gap.

    A force rings after each impact. With `wave_period_s`, the cycles are found in a smoothed copy,
    so that each wave counts once. The peaks are always those of the samples.
    """
    found = [np.empty((3, 0))]
    for first, end in runs(~np.isnan(blocks[0])):
        means, lows, highs = blocks[:, first:end]
        series = _smoothed(means - mean, SMOOTHING * (wave_period_s or 0) * rate_hz)
        after, times = crossings(series)
        down = series[after] <= 0
        if len(starts := after[down]) > 1:
            troughs = np.minimum.reduceat(lows, starts)[:-1]
            peaks = np.maximum.reduceat(highs, starts)[:-1]
            found.append(np.array([troughs, peaks, np.diff(times[down]) / rate_hz]))
    return np.hstack(found)


def _smoothed(series: Floats, width: float) -> Floats:
    """Three moving means make a bell, which does not ring as a sharp filter would."""
    if (half := min(round((width - 1) / 2), len(series))) < 1:
        return series
    for _ in range(3):
        sums = np.cumsum(np.pad(series, (half + 1, half), mode="edge"))
        series = (sums[2 * half + 1 :] - sums[: -2 * half - 1]) / (2 * half + 1)
    return series


def peak_statistics(troughs: Floats, peaks: Floats, lengths_s: Floats) -> dict[str, float]:
    """Return the statistics of the peaks, under the field names of `ChannelStatistics`."""
    if not (count := len(peaks)):
        return {}
    third = max(count // 3, 1)
    heights = np.sort(peaks - troughs)
    found = {
        "count": count,
        "peak_third": np.sort(peaks)[-third:].mean(),
        "trough_third": np.sort(troughs)[:third].mean(),
        "height_third": heights[-third:].mean(),
        "height_max": heights[-1],
        "t_mean_s": lengths_s.mean(),
    }
    if count >= LEAST_FOR_2PC:
        found |= {"peak_2pc": np.quantile(peaks, 0.98), "trough_2pc": np.quantile(troughs, 0.02)}
    return found
