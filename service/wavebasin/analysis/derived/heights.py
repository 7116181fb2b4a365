"""How well the incident height is known."""

import math

from wavebasin.analysis.array.band_interval import Z_95
from wavebasin.analysis.array.solve import MAX_CONDITION
from wavebasin.analysis.window import Window
from wavebasin.model.result import Result


def height_interval_m(result: Result, window: Window, chance: float) -> tuple[float, float] | None:
    """From the gauges' errors, and the 95% share `chance` by which a sample of a sea may be off."""
    height_m = result.hm0_incident_m or result.h_incident_m
    if not height_m:
        return None
    count, k_r = len(window.gauges), result.k_r or 0
    # Gains that differ by more than the settings say show in the residual, about half of it theirs.
    misfit = (result.residual or 0) * math.sqrt(count / max(count - 2, 1) / 2)
    condition = min(result.condition or 1, MAX_CONDITION)  # any worse frequency was left out
    amplified = (condition + 1 / condition) / 2
    gauges = max(window.settings.gain_error, misfit) * amplified * math.sqrt((1 + k_r**2) / count)
    half = math.hypot(Z_95 * gauges, chance)
    return height_m * math.exp(-half), height_m * math.exp(half)
