"""This module measures single waves between zero crossings (Bonnefoy 2010, 2.1)."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from wavebasin.analysis.signal.batches import batches
from wavebasin.model.measures import CrossingWaves, Exceedance, WaveByWave
from wavebasin.waves.types import Floats

EXCEEDANCE_POINTS = 40  # enough for a plot; each stored result carries them
RIPPLE = 0.05  # of the rms elevation: a lesser excursion about zero is noise, and not a wave


def crossings(series: Floats, ripple: float = RIPPLE) -> tuple[NDArray[np.intp], Floats]:
    """Return the sample after each zero crossing, and its exact time in samples.

    Up-crossings and down-crossings alternate.
    """
    positive = series > 0
    after = np.flatnonzero(positive[1:] != positive[:-1]) + 1
    if ripple or not series.all():  # to touch zero is not to cross it
        least = ripple * np.sqrt(series @ series / len(series))
        side = (series > least).view(np.int8) - (series < -least).view(np.int8)
        beyond = np.append(0, np.flatnonzero(side[1:] != side[:-1]) + 1)
        beyond = beyond[side[beyond] != 0]
        sides = positive[beyond]
        arrived = beyond[1:][sides[1:] != sides[:-1]]
        after = after[np.searchsorted(after, arrived, side="right") - 1]
    return after, after - series[after] / (series[after] - series[after - 1])


def _half_waves(series: Floats, after: NDArray[np.intp]) -> Floats:
    """The signed extreme between each crossing and the next, refined by a parabola."""
    size = np.abs(series[after[0] : after[-1]])
    starts = after[:-1] - after[0]
    highest = np.repeat(np.maximum.reduceat(size, starts), np.diff(after))
    tops = np.flatnonzero(size == highest)
    at = tops[np.searchsorted(tops, starts)] + after[0]
    before, top, behind = series[at - 1], series[at], series[at + 1]
    bend = 2 * top - before - behind
    return np.asarray(top + (behind - before) ** 2 / (8 * np.where(bend == 0, np.inf, bend)))


def _waves(rows: Floats, ripple: float) -> Floats:
    """Shape (3, waves of both senses): the two extremes of each, and its length in samples."""
    series = rows.ravel()
    after, times = crossings(series, ripple)
    if len(after) < 4:
        return np.empty((3, 0))
    extremes, row = _half_waves(series, after), (after - [[1], [0]]) // rows.shape[1]
    found = np.array([extremes[:-1], extremes[1:], times[2:] - times[:-2]])
    return found.compress(row[0, :-2] == row[1, 2:], axis=1)


def single_waves(series: Floats, rate_hz: float) -> Floats:
    """Return each wave's start in s, period, height and crest, by down-crossing."""
    after, times = crossings(series, 0)
    if len(after) < 3:
        return np.empty((4, 0))
    extremes = _half_waves(series, after)
    down = np.flatnonzero(extremes[:-1] < 0)
    troughs, crests, start_s = extremes[down], extremes[down + 1], times[down] / rate_hz
    return np.array([start_s, times[down + 2] / rate_hz - start_s, crests - troughs, crests])


def wave_by_wave(
    rows: Floats, rate_hz: float, source: Literal["gauges", "incident"]
) -> WaveByWave | None:
    """Return the pooled statistics of the waves in `rows` of elevations about their mean."""
    ripple = RIPPLE if source == "gauges" else 0
    first, second, lengths = np.hstack([_waves(some, ripple) for some in batches(rows)])
    if not ((first > 0).any() and (first < 0).any()):
        return None
    waves = np.array([np.maximum(first, second), -np.minimum(first, second), lengths / rate_hz])
    up = first > 0
    return WaveByWave(
        source=source,
        up=_statistics(*waves.compress(up, axis=1)),
        down=_statistics(*waves.compress(~up, axis=1)),
        exceedance=_exceedance(np.abs(first - second)[~up], rayleigh=source == "incident"),
    )


def _statistics(crests_m: Floats, troughs_m: Floats, periods_s: Floats) -> CrossingWaves:
    rows = np.array([crests_m + troughs_m, periods_s, crests_m, troughs_m])
    count, means = len(periods_s), rows.mean(axis=1)
    deviations = rows[:2] - means[:2, None]
    h_std_m, t_std_s = np.sqrt(np.vecdot(deviations, deviations) / count).tolist()
    highest = max(1, count // 3)
    third = rows[:2].take(np.argpartition(-rows[0], highest - 1)[:highest], axis=1)
    h_third_m, t_third_s = third.mean(axis=1).tolist()
    h_mean_m, t_mean_s, crest_mean_m, trough_mean_m = means.tolist()
    return CrossingWaves(
        count=count,
        h_mean_m=h_mean_m,
        h_std_m=h_std_m,
        h_third_m=h_third_m,
        h_max_m=float(third[0].max()),
        t_mean_s=t_mean_s,
        t_std_s=t_std_s,
        t_third_s=t_third_s,
        crest_mean_m=crest_mean_m,
        trough_mean_m=trough_mean_m,
    )


def _exceedance(heights_m: Floats, rayleigh: bool) -> Exceedance:
    count = len(heights_m)
    # Even steps on the logarithmic axis keep each of the few highest waves.
    steps = count ** (np.arange(EXCEEDANCE_POINTS) / (EXCEEDANCE_POINTS - 1))
    kept = range(1, count + 1) if count <= EXCEEDANCE_POINTS else set(steps.round().tolist())
    ranks = np.array(sorted(kept, reverse=True), int)
    shown_m = np.sort(heights_m)[count - ranks]
    law = np.exp(-(shown_m**2) / (heights_m @ heights_m / count))
    return Exceedance(
        height_m=shown_m.round(6).tolist(),
        probability=(ranks / count).round(8).tolist(),
        rayleigh=law.tolist() if rayleigh else [],
    )
