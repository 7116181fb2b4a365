"""This module says how well the incident height is known."""

import math

from wavebasin.analysis.array.band_interval import Z_95
from wavebasin.analysis.array.solve import MAX_CONDITION
from wavebasin.analysis.window import Window
from wavebasin.model.result import Result


def gauge_doubt(result: Result, count: int, gain_error: float) -> float:
    """Return the share by which the errors of `count` gauges may put the height off, at 95%."""
    # Gains that differ by more than the settings say show in the residual, about half of it theirs.
    misfit = (result.residual or 0) * math.sqrt(count / max(count - 2, 1) / 2)
    condition = min(result.condition or 1, MAX_CONDITION)  # any worse frequency was left out
    amplified = (condition + 1 / condition) / 2 * math.hypot(1, result.k_r or 0)
    return Z_95 * max(gain_error, misfit) * amplified / math.sqrt(count)


def around(value: float, share: float) -> tuple[float, float]:
    """Return the interval of a positive quantity."""
    return value * math.exp(-share), value * math.exp(share)


def height_interval_m(result: Result, window: Window, chance: float) -> tuple[float, float] | None:
    """Return the incident height's 95% interval.

    `chance` is the share by which this sample of a sea may be off, at 95%.
    """
    if not (height_m := result.hm0_incident_m or result.h_incident_m):
        return None
    gauges = gauge_doubt(result, len(window.gauges), window.settings.gain_error)
    return around(height_m, math.hypot(gauges, chance))
