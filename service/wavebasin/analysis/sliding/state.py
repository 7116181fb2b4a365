"""This module finds a live array's usable gauges, its waves, and when those set in.

This changes slowly, so it is worked out only every second or few. It depends on the samples alone.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from wavebasin.analysis.chain import Question, analyze_window
from wavebasin.analysis.gauges.screening import Screening, healthy, present, too_few
from wavebasin.analysis.methods.registry import choose
from wavebasin.analysis.sea_state import SeaState
from wavebasin.analysis.sliding.history import ArrayHistory
from wavebasin.analysis.sliding.lengths import regular_span_s, span_s
from wavebasin.analysis.steady.activity import STILL, is_still, wave_trains
from wavebasin.analysis.steady.fronts import cleared_s, farthest_x_m, started_s
from wavebasin.analysis.steady.judge import filling
from wavebasin.analysis.steady.kind import identify, tell_kind
from wavebasin.analysis.steady.round_trip import MOST_LOOKBACK_S, Past, lookback_s
from wavebasin.analysis.steady.single import calm_before_new_wave_s
from wavebasin.analysis.window import LEAST_SAMPLES, Window
from wavebasin.model.result import Flag

LEAST_HEALTH_S = 8.0  # four of the pieces that a gauge's health is judged on
STILL_S = 4.0  # longer than the period of most waves in a basin
ECHOES_S = 60.0  # before the window of one wave: all that the history is sure to keep
_NO_NEW_WAVE = Flag(code="no_waves", message="No new wave has come in the last five minutes.")


@dataclass(frozen=True)
class ArrayState:
    screening: Screening
    first: int
    """The first block after the last gap."""
    after_gap: bool
    length_s: float
    """The length of a full window."""
    refusal: Flag | None = None
    asked: Question | None = None
    since_s: float = -math.inf
    """A sea's window reaches back no further, as it would hold a front."""


def state_at(history: ArrayHistory, end: int) -> ArrayState:
    template = history.template
    if template.is_transient:
        return _of_one_wave(history, end)
    window, found = _screened(history, end, span_s(template.settings, template.trains_hz))
    if found.refusal:
        return found
    sea = _identified(window)
    if is_still(window, max(STILL_S, 3 / sea.frequency_hz), found.screening.noise_m2):
        return replace(found, refusal=Flag(code="no_waves", message=STILL))
    f = sea.frequency_hz
    length_s = regular_span_s(window, f) if sea.is_regular else found.length_s
    if length_s > max(found.length_s, LEAST_HEALTH_S) + 1e-6:
        window, found = _screened(history, end, length_s)
        if found.refusal:
            return found
    # If no kind is declared, a directional method and a repeat period imply a spread sea.
    choice = choose(window, sea)
    if choice.method.directional and window.repeat_s and window.settings.method and not window.kind:
        sea = replace(sea, kind="directional") if sea.is_sea else sea
        choice = choose(window, sea)

    past, since_s = past_of(history, end, length_s, found.screening, sea, choice.method.directional)
    return replace(found, length_s=length_s, asked=Question(sea, choice, past), since_s=since_s)


def past_of(
    history: ArrayHistory,
    end: int,
    length_s: float,
    screening: Screening,
    sea: SeaState,
    directional: bool,
) -> tuple[Past, float]:
    """Return the samples before a window of this length, and `ArrayState.since_s`."""
    f, rows = sea.frequency_hz, screening.rows
    window = history.template.only(rows)
    # The history is limited, so a longer window leaves less of it for the round trip.
    most_s = max(length_s * sea.is_regular, span_s(window.settings, window.trains_hz))
    reach_s = min(length_s + lookback_s(window, f), most_s + MOST_LOOKBACK_S)
    whole = history.window(end, reach_s)
    before = _unbroken(whole, rows).only(rows)
    cut_short = before.duration_s < reach_s - 1 and (
        before.start_s > whole.start_s or history.after_gap or window.in_run
    )
    train, since_s = None, -math.inf
    if sea.is_sea:
        own_s = started_s(window, f) + cleared_s(window, f, sea.reach)
        train = wave_trains(before, f, screening.noise_m2, own_s)[-1]
    past = Past(before, cut_short, train, started_s(window, f, train))
    if sea.is_sea and directional:  # it cannot carry its waves over the round trip
        since_s = past.started_s + cleared_s(window, f, sea.reach, farthest_x_m(window))
    elif sea.is_sea:
        since_s = past.started_s + cleared_s(window, f)
    return past, since_s


def _of_one_wave(history: ArrayHistory, end: int) -> ArrayState:
    """The wave and its reflection pass only once, so the window is as long as it can be."""
    window, found = _screened(history, end, MOST_LOOKBACK_S)
    if found.refusal:
        return found
    known = history.window(end, MOST_LOOKBACK_S + ECHOES_S).only(found.screening.rows)
    if found.after_gap or known.start_s < window.start_s:
        if (calm_s := calm_before_new_wave_s(known, window.start_s)) is None:
            return replace(found, refusal=filling(True) if found.after_gap else _NO_NEW_WAVE)
        found = replace(found, length_s=window.end_s - calm_s)
    sea = identify(window)
    return replace(found, asked=Question(sea, choose(window, sea)))


def _unbroken(window: Window, rows: list[int]) -> Window:
    """The samples after the last one that any of these gauges lacks."""
    if not np.isnan(window.samples.sum()):
        return window
    missing = np.flatnonzero(np.isnan(window.samples)[rows].any(axis=0))
    return window.cut(int(missing[-1]) + 1) if missing.size else window


def _screened(history: ArrayHistory, end: int, length_s: float) -> tuple[Window, ArrayState]:
    whole = history.window(end, max(length_s, LEAST_HEALTH_S))
    there = present(whole)
    window = _unbroken(whole, there.rows)
    screening, count = healthy(window, there), window.samples.shape[1]
    first = end - count if window is not whole else history.first
    after_gap, refusal = window is not whole or history.after_gap, too_few(screening)
    if not refusal and count < max(LEAST_SAMPLES, history.rate_hz):
        refusal = filling(after_gap)
    return window.only(screening.rows), ArrayState(screening, first, after_gap, length_s, refusal)


def _identified(window: Window) -> SeaState:
    sea = identify(window)
    if window.kind or sea.is_regular:
        return sea
    # Regular waves that follow others look irregular until those have left the window.
    latest = window.cut(window.samples.shape[1] * 5 // 8)
    told = tell_kind(latest.samples, latest.rate_hz)
    if not told.is_regular or (latest.end_s - latest.start_s) * told.frequency_hz < 10:
        return sea
    steady = analyze_window(replace(latest, sliding=False), Question(told)).result.valid
    return told if steady else sea
