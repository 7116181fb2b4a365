"""This module measures how regular waves change from period to period, and where they do not."""

import math
from dataclasses import dataclass

import numpy as np

from wavebasin.analysis.signal.decimate import corrections
from wavebasin.analysis.signal.periods import Periods, period_noise_m2
from wavebasin.analysis.signal.stretches import longest, runs
from wavebasin.analysis.window import Window
from wavebasin.waves.types import Complexes, Floats

STRONGER_CHANGE = 0.05  # sound laboratory waves vary by a few percent from period to period
WEAKER_CHANGE = 0.015, 0.06
"""How much the weaker wave may differ in one period, as shares of the stronger wave.

The second is multiplied by the ratio of the two waves.
"""
MOST_PLATEAUS = 8  # each that is tried costs an analysis
NOISE_SIGMAS = 3.0  # so that noise alone seldom makes a window unsteady
LEAST_PERIODS = 5  # about as many as a short flume gives between its fronts


@dataclass(frozen=True)
class Amplitudes:
    """This holds a regular train and its reflection over a window, as a method separated them."""

    pair: Complexes
    """Shape (2, steps in time). Constant for steady waves."""
    noise_m: float
    """The scatter that noise gives to one amplitude."""


@dataclass(frozen=True)
class Change:
    worst: float
    """The change in the worst period, in units of what counts as steady."""
    share: float
    """The same change, as a share of the stronger wave."""
    rms: float
    """The rms change over all periods, without the noise, in units of what counts as steady."""
    of_ratio: float
    """The standard deviation of the waves' ratio, without the noise."""


def pair_by_period(window: Window, periods: Periods, projector: Complexes) -> Amplitudes:
    """Separate each period. `projector` turns the gauges' amplitudes into the two waves'."""
    undo = corrections(window, periods.frequency_hz, 1)[:, 0]
    noise_m2 = period_noise_m2(periods) * np.vdot(projector[0], projector[0]).real
    return Amplitudes((projector * undo) @ periods.fundamental, math.sqrt(noise_m2))


def _aligned(pair: Complexes) -> Complexes:
    """The stronger wave and the weaker, with the stronger one's phase taken out of both."""
    if np.vdot(pair[1], pair[1]).real > np.vdot(pair[0], pair[0]).real:
        pair = pair[::-1]
    return np.asarray(pair * (pair[0].conj() / (np.abs(pair[0]) + 1e-300)))


def steady_limits_m(level: Complexes) -> Floats:
    """Return how much the stronger and the weaker wave may change and still count as steady."""
    stronger, weaker = np.abs(level) + 1e-30
    base, more = WEAKER_CHANGE
    return np.array([STRONGER_CHANGE * stronger, base * stronger + more * weaker])


def change_of(train: Amplitudes) -> Change:
    waves, noise_m = _aligned(train.pair), train.noise_m
    count = waves.shape[1]
    level = waves.sum(axis=1) / count
    off = waves - level[:, None]
    size = np.abs(off)
    most, squares = size.max(axis=1).tolist(), (np.vecdot(size, size) / count).tolist()
    limits, scale = steady_limits_m(level).tolist(), abs(level[0]) + 1e-30
    allowed = noise_m * math.sqrt(NOISE_SIGMAS**2 + math.log(count / 10 + 1))
    tilt = (off[1] - off[0] * (level[1] / scale)) / scale
    return Change(
        max(most[0] / math.hypot(limits[0], allowed), most[1] / math.hypot(limits[1], allowed)),
        max(most) / scale,
        max(max(s - noise_m**2, 0) ** 0.5 / lim for s, lim in zip(squares, limits, strict=True)),
        math.sqrt(max(np.vdot(tilt, tilt).real / count - 2 * (noise_m / scale) ** 2, 0) / 2),
    )


def plateaus(train: Amplitudes) -> list[tuple[int, int]]:
    """Return the start and end of each steady stretch of periods at full height, longest first.

    After them come the steadiest of the other short stretches, which the judge may well refuse.
    """
    pair, noise_m = train.pair, train.noise_m
    if pair.shape[1] <= LEAST_PERIODS:
        return [(0, pair.shape[1])]
    waves = _aligned(pair)
    groups = np.lib.stride_tricks.sliding_window_view(waves, LEAST_PERIODS, axis=1)
    levels = groups.mean(axis=2)
    limits_m = np.hypot(steady_limits_m(levels), NOISE_SIGMAS * noise_m)
    change = (np.abs(groups - levels[:, :, None]).max(axis=2) / limits_m).max(axis=0)
    height = np.abs(levels[0])
    # The usual height is a mean by energy, which neither still water nor a brief overshoot moves.
    change[height < 0.6 * np.average(height, weights=height**2 + 1e-300)] = np.inf
    found = [(first, end + LEAST_PERIODS - 1) for first, end in runs(change <= 1)]
    cores = [
        (a + start, a + stop) for a, b in found for start, stop in [_core(waves[:, a:b], noise_m)]
    ]
    cores.sort(key=lambda core: core[0] - core[1])
    for first, end in found:
        change[max(first - 2, 0) : end] = np.inf
    while len(cores) < MOST_PLATEAUS and (np.isfinite(change).any() or not cores):
        first = int(change.argmin())
        cores.append((first, first + LEAST_PERIODS))
        change[max(first - 2, 0) : first + 3] = np.inf
    return cores[:MOST_PLATEAUS]


def _core(waves: Complexes, noise_m: float) -> tuple[int, int]:
    """A plateau without a slow front at its start, and without the tails of those around it."""
    late = waves[:, waves.shape[1] // 2 :]
    level = np.median(late.real, axis=1) + 1j * np.median(late.imag, axis=1)
    limits_m = np.hypot(steady_limits_m(level), (NOISE_SIGMAS + 1) * noise_m)
    off = (np.abs(waves - level[:, None]) / limits_m[:, None]).max(axis=0)
    first, end = longest(runs(off <= 1.5))
    if end - first < LEAST_PERIODS:
        return 0, len(off)
    usual = first + np.flatnonzero(off[first:end] <= 3 * np.median(off[first:end]) + 0.02)
    inner = int(usual[0]), int(usual[-1]) + 1
    return inner if inner[1] - inner[0] >= LEAST_PERIODS else (first, end)
