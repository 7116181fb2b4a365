"""Which of the waves in a run's record are its own, and not those that the last run left."""

import math
from collections.abc import Callable

from wavebasin.analysis.gauges.screening import Screening
from wavebasin.analysis.steady.change import LEAST_PERIODS
from wavebasin.analysis.steady.fronts import cleared_s, round_trip_s
from wavebasin.analysis.steady.kind import identify
from wavebasin.analysis.window import Window
from wavebasin.model.result import Result
from wavebasin.model.waves import IrregularWaves, RegularWaves

LATER_TRIES = 2
AS_DECLARED = 0.15  # of the height; the period counts five times
LEAST_SAMPLES = 16

Found = tuple[Result, Screening]


def own_waves(window: Window, steady_from: Callable[[float], Found]) -> Found:
    """The summary of a run. `steady_from` analyses the steady part of all after a time."""
    frequency_hz = window.peak_hz or identify(window).frequency_hz
    least_s = max(LEAST_PERIODS / frequency_hz, LEAST_SAMPLES / window.rate_hz)
    incident_s, settled_s = cleared_s(window, frequency_hz)

    best = None
    own_s = settled_s
    for _ in range(1 + LATER_TRIES):
        if window.end_s - own_s < least_s:
            break
        found = steady_from(own_s)
        if best is None or _misfit(window, found[0]) < _misfit(window, best[0]):
            best = found
        if _misfit(window, best[0]) < AS_DECLARED:
            return best
        # Slow waves outlast the fronts of faster ones, and a paddle may change late.
        own_s = max(found[0].t_end_s, own_s)
        if found[0].waves != "regular":
            own_s += round_trip_s(window, frequency_hz)
    if best and best[0].valid:
        return best
    # A run that stopped before its reflection came still has an incident height.
    early = steady_from(incident_s if window.end_s - incident_s >= least_s else -math.inf)
    if early[0].height_m and early[0].t_start_s + 1 / frequency_hz < incident_s:
        message = "The run ends before its waves have set in."
        return window.refusal("transient", message, waves=window.kind), early[1]
    return early if best is None or early[0].height_m else best


def _misfit(window: Window, result: Result) -> float:
    """How far a result is from the declared waves, as a share. Infinite if it is invalid."""
    if not result.valid:
        return math.inf
    waves, height_m = window.waves, result.height_m
    if isinstance(waves, RegularWaves) and height_m and result.frequency_hz:
        periods = result.frequency_hz * waves.period_s
        return abs(math.log(height_m / waves.height_m)) + 5 * abs(math.log(periods))
    if isinstance(waves, IrregularWaves) and height_m:
        return abs(math.log(height_m / waves.hm0_m))
    return 0
