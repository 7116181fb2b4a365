"""This module finds which incident waves caused a window's reflection, from their heights.

What comes back now was sent a round trip ago. The length of that trip is often unknown, so every
distance to the reflector is tried. A distance is ruled out if the reflected height did not follow
the incident one with that delay. A K_r is safe if all that are left give the same.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from wavebasin.analysis.array.solve import MOST_K_R
from wavebasin.analysis.gauges.one_frequency import ROUGH_GAIN, ROUGH_PHASE_RAD
from wavebasin.analysis.signal.decimate import decimate
from wavebasin.analysis.signal.periods import OTHER_PERIOD
from wavebasin.analysis.steady.activity import WaveTrain
from wavebasin.analysis.steady.fronts import UNKNOWN_DISTANCE_M, farthest_x_m, trip_s_per_m
from wavebasin.analysis.window import Window
from wavebasin.waves.fronts import front_width
from wavebasin.waves.types import Complexes, Floats

MOST_LOOKBACK_S = 300.0  # with a window, it must fit the driver's ring of 10 minutes
SEARCH_REACH = 1.3  # times the expected distance, so that a wrong `length_m` shows
GROUP_PERIODS = 4  # about one wave group
AS_LIKELY = 2  # times the least misfit, which is mostly the error of taking a front as undispersed
MOST_UNEXPLAINED = 0.25  # of the reflected height's variance: then no one delay is its cause
STRAY_STEPS = 2  # a front can hide the reflection for so long, so the worst do not count
ROUGH_LEAK = 0.1  # a K_r that even a provisional fit tells from none
STEADY_SENT = 0.005  # of the height: where it varies less, no distance matters
SAMPLES_PER_PERIOD = 12  # a mean over one period then leaves under 1% of its own ripple


@dataclass(frozen=True)
class Past:
    """This holds the samples around a window, without a gap and from the same gauges."""

    window: Window
    cut_short: bool = False
    """The samples begin at a gap or with a run, so the waves may have begun just before."""
    train: WaveTrain | None = None
    """The stretch of waves between still water that the window belongs to, where that is known."""
    started_s: float = -math.inf
    """When the paddle started to make these waves, if that is known."""
    is_test: bool = False
    """The samples are one whole test, and the window is its steady part."""


@dataclass(frozen=True)
class Envelopes:
    """This holds the heights of the two waves over time, to any one scale."""

    start_s: float
    step_s: float
    incident: Floats
    reflected: Floats
    """The reflected height. It is zero where a method cannot follow it."""
    before: float
    """The incident height to assume before the samples begin, if the waves were running then."""
    leak: float
    """The share of the incident height that the gauges' errors may show as reflected."""


@dataclass(frozen=True)
class RoundTrip:
    sent: Floats
    """For each possible distance: the height that was sent, over the one that K_r is based on."""
    reflector_x_m: float | None = None
    doubt_m: float = 0
    """How far off the reflector's position may be."""
    farthest_x_m: float = 0
    """The farthest place at which the reflector can still be."""
    carried: bool = False
    """K_r is already based on what was sent, so the window may begin before the reflection."""
    fading: float = 1
    """The latest incident height over the one that K_r is based on."""
    leak: float = 0
    """A K_r below this may be no reflection at all."""
    is_train: bool = False
    """What was taken for a sea is one regular train, over the reflection of another."""

    @cached_property
    def most_sent(self) -> float:
        return float(self.sent.max())

    @cached_property
    def errors(self) -> tuple[float, float, float]:
        """Return the worst, median and rms share by which K_r is too low, over the distances."""
        off = 1 / np.maximum(self.sent, 1e-6) - 1
        return float(np.abs(off).max()), float(np.median(off)), _rms(off)


def lookback_s(window: Window, frequency_hz: float) -> float:
    """Return how long before a window the waves that come back in it may have passed the array."""
    distance_m = max(farthest_x_m(window) - window.gauges[0].x_m, UNKNOWN_DISTANCE_M)
    trip_s = SEARCH_REACH * distance_m * trip_s_per_m(window, frequency_hz)
    return min(trip_s + 2 * GROUP_PERIODS / frequency_hz, MOST_LOOKBACK_S)


def leak_of(influence_squared: float, residual: float = math.inf) -> float:
    """Return two standard deviations of the false K_r that the gauges' errors can cause.

    `influence_squared` is the sum of the gauges' squared weights in the reflected wave.

    The gauges are taken to be those of a rough laboratory array, unless `residual` shows better.
    """
    rough = math.sqrt((ROUGH_GAIN**2 + ROUGH_PHASE_RAD**2) / 2)
    return 2 * min(max(2 * residual, rough / 2), rough) * math.sqrt(influence_squared)


def train_envelopes(
    past: Window, frequency_hz: float, projector: Complexes, span_s: float, residual: float
) -> Envelopes:
    """Return one regular train's heights over time, as means over a period or a beat.

    Waves of other periods count as no waves.
    """
    past = decimate(past, int(past.rate_hz / frequency_hz / SAMPLES_PER_PERIOD))
    count, period_s = past.samples.shape[1], 1 / frequency_hz
    steps = max(int((past.duration_s - span_s) / period_s) + 1, 1)
    projector = projector * np.exp(-2j * np.pi * frequency_hz * past.delays_s)
    pair = projector.real @ past.samples + 1j * (projector.imag @ past.samples)
    pair -= pair.mean(axis=1, keepdims=True)
    pair *= np.exp(-2j * np.pi * frequency_hz / past.rate_hz * np.arange(count))
    ends = count - (np.arange(steps)[::-1] * period_s + [[span_s], [0]]) * past.rate_hz
    sums = np.array([np.interp(ends, np.arange(count + 1), np.append(0, w.cumsum())) for w in pair])
    means = (sums[:, 1] - sums[:, 0])[:, [0, *range(steps), -1]]
    cycles = np.abs(np.angle(means[:, 2:] * means[:, :-2].conj())) / (4 * np.pi)
    heights = np.abs(means[:, :-2] + 2 * means[:, 1:-1] + means[:, 2:]) * (cycles < OTHER_PERIOD)
    start_s = past.end_s - steps * period_s - (span_s - period_s) / 2
    leak = leak_of(
        np.vdot(projector[1], projector[1]).real, residual if len(past.gauges) > 3 else math.inf
    )
    return Envelopes(start_s, period_s, heights[0], heights[1], heights[0, 0], leak)


def motion_envelopes(past: Window, frequency_hz: float) -> Envelopes:
    """Return the height of the gauges' motion, for a method that cannot follow each wave."""
    size = min(max(round(GROUP_PERIODS * past.rate_hz / frequency_hz), 1), past.samples.shape[1])
    first = past.samples.shape[1] % size
    heights = np.sqrt(sum(row[first:].reshape(-1, size).var(axis=1) for row in past.samples))
    start_s, step_s = past.start_s + first / past.rate_hz, size / past.rate_hz
    return Envelopes(start_s, step_s, heights, 0 * heights, _rms(heights[:8]), ROUGH_LEAK)


def round_trip(waves: Envelopes, window: Window, frequency_hz: float, past: Past) -> RoundTrip:
    """Find the possible distances to the reflector.

    The answer's `sent` is relative to the incident height in the window.
    """
    count, centre_m, step_s = len(waves.incident), float(window.x_m.mean()), waves.step_s
    end = min(max(round((window.end_s - waves.start_s) / step_s), 1), count)
    first = min(max(round((window.start_s - waves.start_s) / step_s), 0), end - 1)
    step_m = step_s / trip_s_per_m(window, frequency_hz)
    most = math.ceil(lookback_s(window, frequency_hz) / step_s)
    distance_m, placed = max(farthest_x_m(window) - centre_m, 0), window.site.length_m
    # A faint reflection from the farthest place shows only once its front has spread past.
    spread_s = (
        0 if placed else float(front_width(frequency_hz, window.site.depth_m, 2 * distance_m))
    )
    expected = min(math.ceil(distance_m / step_m + spread_s / step_s), most)
    now = _rms(waves.incident[first:end]) + 1e-30
    latest = waves.incident[:end][-math.ceil(2 * GROUP_PERIODS / frequency_hz / step_s) :]
    seen = _rms(waves.reflected[first:end]) > waves.leak * now

    # Waves that run when the samples begin have always run, if nothing speaks against it.
    began = past.train and past.train.began
    incident = np.append(np.full(most, 0 if began else waves.before), waves.incident)
    held, back = np.append(0, np.cumsum(incident**2)), most - np.arange(most + 1)
    sent = np.sqrt(np.maximum(held[back + end] - held[back + first], 0) / (end - first)) / now
    delays, found_m, doubt_m = np.arange(most + 1), None, 0.0
    if seen and np.ptp(sent) > STEADY_SENT:
        delays = _likely_delays(waves, incident, max(first - most, 0), first + 2 * most)
        if np.ptp(delays) < max(expected, delays[-1]) / 4 + 2 and delays[-1] < most:
            found_m, doubt_m = centre_m + delays.mean() * step_m, (np.ptp(delays) / 2 + 1) * step_m
    if (near := delays[delays <= expected]).size:
        # A given length counts even then, as something nearer may reflect too.
        delays = np.append(near, expected) if placed else near
    farthest_m = centre_m + (distance_m if delays[-1] == expected else delays[-1] * step_m)
    return RoundTrip(
        sent[delays], found_m, doubt_m, farthest_m, fading=_rms(latest) / now, leak=waves.leak
    )


def _likely_delays(waves: Envelopes, incident: Floats, first: int, end: int) -> NDArray[np.intp]:
    """Return the likely delays in steps. `incident` starts earlier, by the longest delay."""
    count = len(waves.incident)
    most = len(incident) - count
    # What the reflection did before the incident waves first changed has an earlier cause.
    changed = np.abs(waves.incident[first:end] - incident[most + first - 1])
    span = slice(max(first + int(np.argmax(changed > changed.max() / 4)) - 3, first), end)
    delayed = np.lib.stride_tricks.sliding_window_view(incident, count)[::-1, span]
    reflected, present = waves.reflected[span], waves.incident[span]
    k_r = np.minimum(delayed @ reflected / (np.vecdot(delayed, delayed) + 1e-300), MOST_K_R)
    # A front reaches the gauges in turn, which reads as a reflection while it passes.
    passing = np.convolve(np.abs(np.diff(present, prepend=present[0])), [0.3] * 3)[1:-1]
    off = np.abs(reflected - k_r[:, None] * delayed) - waves.leak * present - passing
    off = np.sort(off.clip(0))[:, :-STRAY_STEPS]
    misfit, least = np.vecdot(off, off), (0.01 * present.max()) ** 2
    if misfit.min() > MOST_UNEXPLAINED * reflected.var() * len(reflected) + least:
        return np.arange(most + 1)
    return np.flatnonzero(misfit <= AS_LIKELY * misfit.min() + least)


def _rms(values: Floats) -> float:
    return math.sqrt(values @ values / len(values))
