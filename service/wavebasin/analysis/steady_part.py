"""The part of a record to analyse when nobody has chosen one."""

import math

import numpy as np

from wavebasin.analysis.activity import RAMP_PERIODS, Spell, spells
from wavebasin.analysis.dispatch import Seen
from wavebasin.analysis.medium import medium_of
from wavebasin.analysis.periods import resolves, tune_periods
from wavebasin.analysis.regular import corrections
from wavebasin.analysis.solve import MAX_CONDITION
from wavebasin.analysis.staging import REPEAT_REACH, round_trip_s, settled_s
from wavebasin.analysis.steadiness import LEAST_PERIODS, period_noise_m2, steady_periods
from wavebasin.analysis.window import Window

LEAST_GATED_PERIODS = 3  # after the reflected front, when the gate says where that is


def steady_part(window: Window, seen: Seen, noise_m2: float) -> tuple[float, float]:
    """Its start and end: without still water, ramps and the wait for the reflected waves."""
    found = spells(window, seen.frequency_hz, noise_m2)
    spell = max(found, key=lambda spell: spell.end_s - spell.start_s)
    if seen.kind == "regular":
        return _plateau(window, spell, seen.frequency_hz)
    return _developed(window, spell, seen)


def _plateau(window: Window, spell: Spell, frequency_hz: float) -> tuple[float, float]:
    start_s = settled_s(window, spell, frequency_hz, 1)
    least = LEAST_GATED_PERIODS if window.paddle_started_at_zero else LEAST_PERIODS
    if (spell.end_s - start_s) * frequency_hz < least + spell.ended * RAMP_PERIODS:
        start_s = spell.start_s
    part = window.between(start_s, spell.end_s)
    if not resolves(part.samples.shape[1], part.rate_hz, frequency_hz):
        return window.start_s, window.end_s
    periods = tune_periods(part.samples, part.rate_hz, frequency_hz)
    projector, condition = medium_of(part, periods.frequency_hz).inverse()
    each = periods.fundamental * corrections(part, periods.frequency_hz, 1)
    if condition > MAX_CONDITION:  # along x; the waves may yet be separated at an angle
        projector = np.eye(2, len(each), dtype=complex)
    noise_m = math.sqrt(period_noise_m2(periods) * np.vdot(projector[0], projector[0]).real)
    trip = round(round_trip_s(part, frequency_hz) * frequency_hz)
    first, end = steady_periods(projector @ each, noise_m, trip)
    edges = np.append(periods.first + periods.starts, part.samples.shape[1])
    # One more sample, lest the rounding of the ends costs a whole period.
    return part.start_s + (edges[first] - 1) / part.rate_hz, part.start_s + edges[
        end
    ] / part.rate_hz


def _developed(window: Window, spell: Spell, seen: Seen) -> tuple[float, float]:
    ramp_s = RAMP_PERIODS / seen.frequency_hz
    end_s = spell.end_s - spell.ended * 2 * ramp_s
    soonest_s = settled_s(window, spell, seen.frequency_hz, 1)
    start_s = settled_s(window, spell, seen.frequency_hz, seen.reach)
    if window.repeat_s and end_s - soonest_s >= window.repeat_s:
        start_s = settled_s(window, spell, seen.frequency_hz, REPEAT_REACH)
        return min(start_s, end_s - window.repeat_s), end_s
    if end_s - start_s > (spell.end_s - spell.start_s) / 2:
        return start_s, end_s
    return (soonest_s if window.paddle_started_at_zero else spell.start_s + ramp_s), end_s
