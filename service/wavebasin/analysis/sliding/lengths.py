"""This module sets a live window's length, and how often and how far back it is analysed."""

import math

from wavebasin.analysis.steady.round_trip import MOST_LOOKBACK_S
from wavebasin.analysis.window import Window, repeat_of
from wavebasin.model.basin import AnalysisSettings
from wavebasin.model.limits import MAX_WINDOW_S
from wavebasin.model.waves import Waves

BEATS = 3  # of bichromatic waves, to tell a trend from a beat
FASTEST_PACE_S = 3.0  # a look costs as much as twenty results, and what it finds changes slowly
SLOWEST_PACE_S = 4.0  # a failed gauge should be named while the operator still looks
SPARE = 1.02  # times the samples of a regular window, for a period that is a little longer
LONGEST_TOLD_PERIOD_S = 6.4  # windows of longer waves hold fewer periods, unless declared
SPREAD_WINDOWS = 4  # chance then moves the K_r of a spread sea half as much as in one
LONGEST_SPREAD_S = 256.0  # with a round trip before it, it fits the history that is kept


def span_s(settings: AnalysisSettings, trains_hz: tuple[float, ...]) -> float:
    """Return a window's length: whole periods of one train, whole beats of two, or a sea's."""
    if not trains_hz:
        return settings.window_s
    periods_s = settings.window_periods / trains_hz[0]
    if len(trains_hz) == 1:
        return min(SPARE * periods_s, MAX_WINDOW_S)
    beat_s = 1 / (trains_hz[1] - trains_hz[0])
    least = min(BEATS, max(settings.window_s // beat_s, 1))
    return min(max(least, math.ceil(periods_s / beat_s - 1e-9)) * beat_s, MAX_WINDOW_S)


def regular_span_s(template: Window, frequency_hz: float) -> float:
    """Return the window's length for regular waves that may not be the declared ones."""
    lowest_hz = min((*template.trains_hz, 1 / LONGEST_TOLD_PERIOD_S)) / 1.1
    return span_s(template.settings, (max(frequency_hz, lowest_hz),))


def spread_span_s(settings: AnalysisSettings) -> float:
    """Return the longest window of a spread sea that has no repeat period to go by."""
    return max(min(SPREAD_WINDOWS * settings.window_s, LONGEST_SPREAD_S), settings.window_s)


def pace_s(template: Window) -> float:
    """Return the time from one full analysis to the next. A long window changes more slowly."""
    return min(
        max(span_s(template.settings, template.trains_hz) / 20, FASTEST_PACE_S), SLOWEST_PACE_S
    )


def reach_s(settings: AnalysisSettings, waves: Waves | None) -> float:
    """Return how far back any result may look."""
    trains_hz = waves.trains_hz if waves else ()
    lowest_hz = min(*trains_hz, 1 / LONGEST_TOLD_PERIOD_S, 1 / (settings.period_s or 1)) / 1.1
    longest_s = max(span_s(settings, each) for each in ((), trains_hz, (lowest_hz,)))
    spread = waves.is_spread if waves else True
    return max(longest_s, 2 * (repeat_of(waves, settings) or 0) * spread) + MOST_LOOKBACK_S
