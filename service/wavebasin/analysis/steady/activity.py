"""This module finds when there are waves, and when there is still water or a ramp."""

from dataclasses import dataclass

import numpy as np

from wavebasin.analysis.signal.stretches import runs
from wavebasin.analysis.signal.trend import mean_variance
from wavebasin.analysis.window import Window
from wavebasin.waves.types import Floats

# These are shares of the usual energy. A running sea has lulls, but none so deep for so long.
STRONG = 0.3
QUIET, QUIET_PERIODS = 0.015, 6
FADING, FADING_PERIODS = 0.12, 8
RAMP_PERIODS = 3
STILL = "The water is still."
ONLY_NOISE = "No waves stand out from the noise."


@dataclass(frozen=True)
class WaveTrain:
    """This is a stretch of waves."""

    start_s: float
    end_s: float
    began: bool
    """Still water was seen before it, so `start_s` is the arrival of the first front."""
    ended: bool


def _energies(window: Window, size: int) -> Floats:
    """The variance in each of the last whole pieces of `size` samples."""
    gauges, count = window.samples.shape
    pieces = window.samples[:, count % size :].reshape(gauges, -1, size)
    means = pieces @ np.full(size, 1 / size)
    return np.asarray(np.maximum(np.vecdot(pieces, pieces) / size - means**2, 0).mean(axis=0))


def is_still(window: Window, seconds: float, noise_m2: float) -> bool:
    """Say whether the water is still over the window's last `seconds`."""
    size = max(min(round(seconds * window.rate_hz), window.samples.shape[1]), 1)
    return mean_variance(window.samples[:, -size:]) - noise_m2 < window.settings.still_water_m**2


def _least_mean(values: Floats, count: int) -> float:
    if len(values) < count:
        return np.inf
    return float(np.convolve(values, np.full(count, 1 / count), "valid").min())


def wave_trains(
    window: Window, frequency_hz: float, noise_m2: float, own_s: float = -np.inf
) -> list[WaveTrain]:
    """Return the stretches of waves in order of time. There is at least one.

    Waves before `own_s` may be another run's, so they do not set what counts as still water.
    """
    count = window.samples.shape[1]
    size = max(round(window.rate_hz / frequency_hz), 2)
    whole = [WaveTrain(window.start_s, window.end_s, False, False)]
    if count < 3 * size:
        return whole
    energy = _energies(window, size)
    energy = np.maximum(energy - min(noise_m2, float(energy.max()) / 10), 0)
    own = int(min((window.end_s - own_s) * window.rate_hz / size, len(energy)))
    ranked = np.sort(energy[-own:] if own >= RAMP_PERIODS else energy)
    held = np.cumsum(ranked)
    # The median by energy overlooks any length of still water. It is 1.5 times a sea's mean.
    usual = ranked[np.searchsorted(held, held[-1] / 2)] / 1.5
    waves = np.ones(len(energy), bool)
    for first, end in runs(energy < STRONG * usual):
        lull, at_edge = energy[first:end], first == 0 or end == len(energy)
        quiet = _least_mean(lull, 2 + (first > 0) if at_edge else QUIET_PERIODS) < QUIET * usual
        fading = at_edge and _least_mean(lull, FADING_PERIODS) < FADING * usual
        waves[first:end] = not (quiet or fading)

    def time_s(piece: int) -> float:
        return window.end_s - (len(energy) - piece) * size / window.rate_hz

    return [
        WaveTrain(
            time_s(first) if first else window.start_s, time_s(end), first > 0, end < len(energy)
        )
        for first, end in runs(waves)
    ] or whole
