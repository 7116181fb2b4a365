"""The part of a record to analyse when nobody has chosen one."""

import math
from typing import NamedTuple

import numpy as np

from wavebasin.analysis.array.propagation import propagation_of
from wavebasin.analysis.array.solve import MAX_CONDITION
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.signal.decimate import corrections
from wavebasin.analysis.signal.periods import fit_periods, period_noise_m2, resolves, tune_periods
from wavebasin.analysis.steady.activity import RAMP_PERIODS, WaveTrain, wave_trains
from wavebasin.analysis.steady.change import LEAST_PERIODS, steady_periods
from wavebasin.analysis.steady.fronts import REPEAT_REACH, round_trip_s, settled_s
from wavebasin.analysis.window import Window
from wavebasin.model.result import Result

LEAST_RUN_PERIODS = 3  # after the reflected front, when time zero says where that is
LEAK = 0.1  # of the last run's reflection, that a linear fit can take for incident waves


class Part(NamedTuple):
    start_s: float
    end_s: float
    due_s: float
    """When the reflection of its waves has set in."""


def steady_part(window: Window, seen: SeaState, noise_m2: float, own_s: float = -math.inf) -> Part:
    """Without still water, ramps, the wait for the reflected waves, and all before `own_s`."""
    found = wave_trains(window, seen.frequency_hz, noise_m2, own_s)
    train = max(found, key=lambda train: train.end_s - max(train.start_s, own_s))
    due_s = settled_s(window, train, seen.frequency_hz, 1)
    own = window.between(own_s, math.inf)
    if seen.is_regular:
        return Part(*_plateau(own, train, seen.frequency_hz), due_s)
    return Part(*_developed(own, train, seen), due_s)


def sent_share(window: Window, result: Result) -> float:
    """Regular waves: the incident height a round trip before a result, over that in it."""
    if not (f := result.frequency_hz) or not (trip_s := round_trip_s(window, f)):
        return 1
    projector, condition = propagation_of(window, f).inverse()
    pairs = []
    for back_s in (trip_s, 0):
        part = window.between(result.t_start_s - back_s, result.t_end_s - back_s)
        if condition > MAX_CONDITION or not resolves(part.samples.shape[1], part.rate_hz, f):
            return 1
        each = fit_periods(part.samples, part.rate_hz, f).fundamental * corrections(part, f, 1)
        # The mean comes first, so that the last run's waves of another period cancel.
        pairs.append(np.abs(projector @ each.mean(axis=1)))
    (sent_m, back_then_m), (incident_m, back_m) = pairs
    doubt_m = LEAK * max(back_then_m - back_m, 0)
    nearest_m = np.clip(incident_m, sent_m - doubt_m, sent_m + doubt_m)
    return float(nearest_m / incident_m) if incident_m else 1


def _plateau(window: Window, train: WaveTrain, frequency_hz: float) -> tuple[float, float]:
    start_s = max(settled_s(window, train, frequency_hz, 1), window.start_s)
    least = LEAST_RUN_PERIODS if window.in_run else LEAST_PERIODS
    if (train.end_s - start_s) * frequency_hz < least + train.ended * RAMP_PERIODS:
        start_s = train.start_s
    part = window.between(start_s, train.end_s)
    if not resolves(part.samples.shape[1], part.rate_hz, frequency_hz):
        return window.start_s, window.end_s
    periods = tune_periods(part.samples, part.rate_hz, frequency_hz)
    projector, condition = propagation_of(part, periods.frequency_hz).inverse()
    each = periods.fundamental * corrections(part, periods.frequency_hz, 1)
    if condition > MAX_CONDITION:  # along x; the waves may yet be separated at an angle
        projector = np.eye(2, len(each), dtype=complex)
    noise_m = math.sqrt(period_noise_m2(periods) * np.vdot(projector[0], projector[0]).real)
    trip = round(round_trip_s(part, frequency_hz) * frequency_hz)
    first, end = steady_periods(projector @ each, noise_m, trip)
    edges = np.append(periods.first + periods.starts, part.samples.shape[1])
    # One more sample, lest the rounding of the ends costs a whole period.
    start_s, end_s = part.start_s + (edges[[first, end]] - (1, 0)) / part.rate_hz
    return start_s, end_s


def _developed(window: Window, train: WaveTrain, seen: SeaState) -> tuple[float, float]:
    ramp_s = RAMP_PERIODS / seen.frequency_hz
    end_s = train.end_s - train.ended * 2 * ramp_s
    soonest_s = max(settled_s(window, train, seen.frequency_hz, 1), window.start_s)
    start_s = settled_s(window, train, seen.frequency_hz, seen.reach)
    if window.repeat_s and end_s - soonest_s >= window.repeat_s:
        start_s = settled_s(window, train, seen.frequency_hz, REPEAT_REACH)
        return max(min(start_s, end_s - window.repeat_s), soonest_s), end_s
    if end_s - start_s > (train.end_s - train.start_s) / 2:
        return max(start_s, soonest_s), end_s
    return (soonest_s if window.in_run else train.start_s + ramp_s), end_s
