"""Whether regular waves stay the same from period to period, and where they do."""

import math
from dataclasses import dataclass

import numpy as np

from wavebasin.analysis.signal.periods import Periods
from wavebasin.analysis.signal.stretches import longest, runs
from wavebasin.model.result import Flag
from wavebasin.waves.types import Complexes, Floats

STRONGER_CHANGE = 0.05
WEAKER_CHANGE = 0.015, 0.06
"""What one period may differ by, of the stronger wave. The second is times the waves' ratio."""
SENT_CHANGE = 0.03
"""What the incident height may change by during the reflected wave's round trip."""
NOISE_SIGMAS = 3.0
LEAST_PERIODS = 5
TOLERATED_CHANGE = 1.8, 0.2
"""The rms and the worst change that the chosen part of a record may have, with a flag."""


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

    def judged(self, sliding: bool) -> tuple[list[Flag], bool]:
        """What to say of it, and whether a K_r may still be given."""
        # Among the many periods of a record, a few stray ones change nothing.
        if not (self.worst > 1 and (sliding or self.rms > 1 or self.worst > 3)):
            return [], True
        unusable = sliding or self.rms > TOLERATED_CHANGE[0] or self.share > TOLERATED_CHANGE[1]
        then = ": a ramp or a front is passing." if unusable else ", so K_r is only their mean."
        message = f"The waves change by {self.share:.0%} within the window{then}"
        return [Flag(code="transient", message=message)], not unusable


def period_noise_m2(periods: Periods) -> float:
    """The variance that white noise gives one gauge's amplitude in one period.

    It is read off the highest harmonic, which a front hardly disturbs.
    """
    highest = periods.amplitudes[:, :, -1]
    steps = highest[:, 1:] - highest[:, :-1]
    noise_m2 = float(np.vdot(steps, steps).real) / (2 * steps.size or 1)
    if periods.amplitudes.shape[2] > 1:
        return noise_m2
    return min(noise_m2, 4e-4 * float(np.vdot(highest, highest).real) / highest.size)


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


def change_of(pair: Complexes, noise_m: float) -> Change:
    """`pair` holds both waves' amplitudes by period, and `noise_m` is the scatter of one."""
    waves = _aligned(pair)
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
