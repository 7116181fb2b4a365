"""Whether regular waves stay the same from period to period, and where they do."""

import math
from dataclasses import dataclass

import numpy as np

from wavebasin.analysis.signal.decimate import corrections
from wavebasin.analysis.signal.periods import Periods, period_noise_m2
from wavebasin.analysis.signal.stretches import longest, runs
from wavebasin.analysis.window import Window
from wavebasin.waves.types import Complexes, Floats

STRONGER_CHANGE = 0.05
WEAKER_CHANGE = 0.015, 0.06
"""What one period may differ by, of the stronger wave. The second is times the waves' ratio."""
SENT_CHANGE = 0.03
"""What the incident height may change by during the reflected wave's round trip."""
NOISE_SIGMAS = 3.0
LEAST_PERIODS = 5


@dataclass(frozen=True)
class Amplitudes:
    """A regular train and its reflection over a window, as a method has separated them."""

    pair: Complexes
    """Shape (2, steps in time). Constant for steady waves."""
    noise_m: float
    """The scatter that noise gives to one."""


@dataclass(frozen=True)
class Change:
    worst: float
    """That of the worst period, in units of what counts as steady."""
    share: float
    """The same, as a share of the stronger wave."""
    rms: float
    """Over all periods, without the noise, in units of what counts as steady."""
    of_ratio: float
    """The standard deviation of the waves' ratio, without the noise."""


def pair_by_period(window: Window, periods: Periods, projector: Complexes) -> Amplitudes:
    """`projector` turns the gauges' amplitudes into the two waves'."""
    undo = corrections(window, periods.frequency_hz, 1)[:, 0]
    noise_m2 = period_noise_m2(periods) * np.vdot(projector[0], projector[0]).real
    return Amplitudes((projector * undo) @ periods.fundamental, math.sqrt(noise_m2))


def _aligned(pair: Complexes) -> Complexes:
    """The stronger wave and the weaker, with the stronger one's phase taken out of both."""
    if np.vdot(pair[1], pair[1]).real > np.vdot(pair[0], pair[0]).real:
        pair = pair[::-1]
    return np.asarray(pair * (pair[0].conj() / (np.abs(pair[0]) + 1e-300)))


def steady_limits_m(level: Complexes) -> Floats:
    """What the stronger and the weaker wave may change by."""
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


def steady_periods(pair: Complexes, noise_m: float, trip: int) -> tuple[int, int]:
    """The first and the end of the periods to analyse: the longest plateau of full waves.

    Without any plateau it is the steadiest few periods, which the analysis may then refuse.
    `trip` is the number of periods that the waves take to the reflector and back.
    """
    if pair.shape[1] <= LEAST_PERIODS:
        return 0, pair.shape[1]
    waves = _aligned(pair)
    groups = np.lib.stride_tricks.sliding_window_view(waves, LEAST_PERIODS, axis=1)
    levels = groups.mean(axis=2)
    limits_m = np.hypot(steady_limits_m(levels), NOISE_SIGMAS * noise_m)
    change = (np.abs(groups - levels[:, :, None]).max(axis=2) / limits_m).max(axis=0)
    height = np.abs(levels[0])
    # Heights weigh themselves, so that neither long still water nor a brief overshoot counts.
    change[height < 0.6 * np.average(height, weights=height**2 + 1e-300)] = np.inf
    steady = change <= 1
    if 0 < trip < len(height):
        answered = np.abs(height[trip:] - height[:-trip]) <= SENT_CHANGE * height[trip:] + noise_m
        if (both := steady & np.append(np.ones(trip, bool), answered)).any():
            steady = both
    plateaus = [(first, end + LEAST_PERIODS - 1) for first, end in runs(steady)]
    if not plateaus:
        first = int(change.argmin())
        return first, first + LEAST_PERIODS
    ratios = [float(np.abs(waves[1, a:b].mean() / waves[0, a:b].mean())) for a, b in plateaus]
    if len(plateaus) > 1 and min(ratios[1:]) > 2 * ratios[0] + 0.02:
        del plateaus[0]  # the reflected waves had yet to arrive
    first, end = longest(plateaus)
    start, stop = _core(waves[:, first:end], noise_m)
    return first + start, first + stop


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
